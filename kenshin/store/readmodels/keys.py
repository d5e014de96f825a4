"""What the log's own index cannot find: contracts that bear on one another, ids, and last readings.

These only grow. They say where to look, and the facts found there decide.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from domain.events import Event, of_type
from domain.meter import PeriodFact
from domain.money import Slip
from domain.terms import ContractStarted
from kenshin.store.database import Table, Transaction
from kenshin.store.log import Log

LINKS = Table(
    "links", {"link": "text", "contract": "text"}, ("link", "contract"), indexes=(("contract",),)
)
SLIPS = Table(
    "slips", {"id": "text", "type": "text", "contract": "text"}, ("id", "type", "contract")
)
METERS = Table("meters", {"contract": "text", "read_to": "text"}, key=("contract",))
TABLES = (LINKS, SLIPS, METERS)
APPLICATION = "application:"


def project(tx: Transaction, log: Log, events: Sequence[Event[object]]) -> None:
    links = {link for event in of_type(events, ContractStarted) for link in _links(event.body)}
    tx.insert(LINKS, sorted(links), on_conflict="DO NOTHING")
    slips = {(e.body.id, e.topic, e.body.contract) for e in of_type(events, Slip)}
    tx.insert(SLIPS, sorted(slips), on_conflict="DO NOTHING")
    ends = sorted(
        (e.body.contract, e.body.to_date.isoformat()) for e in of_type(events, PeriodFact)
    )
    later = "DO UPDATE SET read_to = excluded.read_to WHERE excluded.read_to > meters.read_to"
    tx.insert(METERS, list(dict(ends).items()), on_conflict=later)


def _links(fact: ContractStarted) -> Iterator[tuple[str, str]]:
    if fact.supply_point:
        yield f"supply_point:{fact.supply_point}", fact.contract
    if fact.application:
        yield APPLICATION + fact.application, fact.contract
    if fact.paired_with:
        yield f"pair:{fact.paired_with}", fact.contract
        yield f"pair:{fact.paired_with}", fact.paired_with
        if fact.supply_point:  # A set plan frees its supply point when its lighting contract ends.
            yield f"supply_point:{fact.supply_point}", fact.paired_with


def groups(tx: Transaction, contracts: Iterable[str]) -> dict[str, list[str]]:
    """By link, the contracts that share, or ever shared, one with any of these. Themselves too."""
    shared = tx.query(
        "SELECT DISTINCT link FROM links AS own WHERE contract IN ? AND (SELECT 1 FROM links AS"
        " other WHERE other.link = own.link AND other.contract <> own.contract LIMIT 1) = 1",
        list(contracts),
    )
    links = [link for (link,) in shared]
    rows = tx.query("SELECT link, contract FROM links WHERE link IN ?", links) if links else []
    found: dict[str, list[str]] = defaultdict(list)
    for link, contract in sorted(rows):
        found[link].append(contract)
    return found

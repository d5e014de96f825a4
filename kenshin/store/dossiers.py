"""Fetching contracts' dossiers from the log, many at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import chain
from operator import attrgetter

from domain.contract import Contract
from domain.dossier import Dossier
from domain.events import SEPARATOR, Event, of_type, stream_name
from domain.facts import Shelf
from domain.market import Market
from domain.terms import ContractStarted
from kenshin.errors import NotFoundError
from kenshin.store.codec import decode
from kenshin.store.database import EventRow
from kenshin.store.log import Log, Range, shelf, under
from kenshin.store.readmodels.keys import APPLICATION, groups
from kenshin.store.resuming import Resumption
from tariffs.fields import is_printable
from tariffs.text import Text


def _rows_by_contract(
    log: Log, ranges: list[Range], position: int | None
) -> dict[str, list[EventRow]]:
    found: dict[str, list[EventRow]] = defaultdict(list)
    for row in log.rows(ranges, position):
        found[row[1].partition(SEPARATOR)[0]].append(row)
    return found


def dossiers(
    log: Log,
    contracts: Sequence[str],
    position: int | None = None,
    resuming: Mapping[str, Resumption] | None = None,
) -> Iterator[Dossier]:
    """Whole; but for a run, which gives `resuming`, only what billing takes.

    All are fetched at once, and each is decoded only when its turn comes.
    """
    ranges: list[Range] = []
    for contract in contracts:
        if resuming and (resumption := resuming.get(contract)):
            ranges += resumption.ranges
        elif resuming is None:
            ranges.append(under(contract))
        else:
            ranges += _without(contract, "person")
    return _fetched(log, contracts, ranges, position)


def without_meter_data(
    log: Log, contracts: Sequence[str], position: int | None = None
) -> Iterator[Dossier]:
    ranges = [each for contract in contracts for each in _without(contract, "meter")]
    return _fetched(log, contracts, ranges, position)


def _fetched(
    log: Log, contracts: Sequence[str], ranges: list[Range], position: int | None
) -> Iterator[Dossier]:
    rows, linked = _rows_by_contract(log, ranges, position), _relatives(log, contracts, position)
    read = log.decoder(chain.from_iterable(rows.values()))
    return (Dossier(each, list(map(read, rows[each])), linked[each]) for each in contracts)


def _without(contract: str, name: Shelf) -> tuple[Range, Range]:
    (first, last), (opens, closes) = under(contract), shelf(contract, name)
    return (first, opens), (closes, last)


def _relatives(
    log: Log, contracts: Sequence[str], position: int | None
) -> dict[str, dict[str, list[Event[object]]]]:
    found, wanted = groups(log.tx, contracts), set(contracts)
    members = sorted({member for group in found.values() for member in group})
    rows = _rows_by_contract(log, [shelf(member, "terms") for member in members], position)
    terms = {member: list(map(decode, rows[member])) for member in members}
    linked: dict[str, dict[str, list[Event[object]]]] = defaultdict(dict)
    for link, group in found.items():
        others = _ever_first(group, terms) if link.startswith(APPLICATION) else group
        for contract in wanted.intersection(group):
            linked[contract] |= {other: terms[other] for other in others if other != contract}
    return linked


def _ever_first(application: list[str], terms: dict[str, list[Event[object]]]) -> list[str]:
    """Of an application's contracts only the first to start matters, and it may have thousands.

    So this leaves out each that, ever since it was recorded, has had another ahead of it.
    """
    corrected, unchanged = [], []
    for contract in application:
        starts = [e for e in terms[contract] if e.topic.startswith(ContractStarted.topic)]
        if len(starts) == 1:
            unchanged += of_type(starts, ContractStarted)
        else:
            corrected.append(contract)
    leaders: list[tuple[date, str]] = []
    for start in sorted(unchanged, key=attrgetter("position")):
        if not leaders or (start.body.start_date, start.contract) < leaders[-1]:
            leaders.append((start.body.start_date, start.contract))
    return corrected + [contract for _, contract in leaders]


def find_contract(log: Log, name: str) -> str:
    """The contract of this id, even if since retracted, or else the latest at this supply point."""
    if name and is_printable(name):
        if log.next_version(stream_name(name, "terms", ContractStarted.topic)) > 1:
            return name
        sql = "SELECT contract FROM contracts WHERE supply_point = ? ORDER BY start_date DESC"
        if contract := log.tx.value(sql, name):
            return str(contract)
    raise NotFoundError(Text(f"There is no contract {name!r}.", f"契約 {name!r} はありません。"))


def dossier_of(log: Log, name: str) -> Dossier:
    return next(dossiers(log, [find_contract(log, name)]))


def contract_of(log: Log, name: str, market: Market) -> Contract:
    if contract := dossier_of(log, name).as_of(market):
        return contract
    raise retracted(name)


def retracted(name: str) -> NotFoundError:
    return NotFoundError(
        Text(f"Contract {name} was retracted.", f"契約 {name} は取り消されています。")
    )

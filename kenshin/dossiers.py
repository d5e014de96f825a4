"""Fetching contracts' dossiers from the log, many at a time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from domain.contract import Contract
from domain.dossier import Dossier
from domain.events import Event, stream_name
from domain.market import Market
from domain.terms import ContractStarted
from kenshin.errors import NotFoundError
from kenshin.readmodels.keys import relatives
from kenshin.readmodels.progress import Resumption
from kenshin.store.log import Log, Range, shelf, under
from tariffs.fields import is_printable
from tariffs.text import Text


def _by_contract(
    log: Log, ranges: list[Range], position: int | None
) -> dict[str, list[Event[object]]]:
    found: dict[str, list[Event[object]]] = defaultdict(list)
    for event in log.read(ranges, position):
        found[event.contract].append(event)
    return found


def dossiers(
    log: Log,
    contracts: Sequence[str],
    position: int | None = None,
    resuming: Mapping[str, Resumption] | None = None,
) -> list[Dossier]:
    """Whole, except that a contract being resumed gets only what that takes."""
    ranges: list[Range] = []
    for contract in contracts:
        if resuming and (resumption := resuming.get(contract)):
            ranges += resumption.ranges
        else:
            ranges.append(under(contract))
    events = _by_contract(log, ranges, position)
    links = sorted(relatives(log.tx, contracts))
    terms = _by_contract(log, [shelf(other, "terms") for other in {o for _, o in links}], position)
    linked: dict[str, dict[str, list[Event[object]]]] = defaultdict(dict)
    for contract, other in links:
        linked[contract][other] = terms[other]
    return [Dossier(contract, events[contract], linked[contract]) for contract in contracts]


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
    return dossiers(log, [find_contract(log, name)])[0]


def contract_of(log: Log, name: str, market: Market) -> Contract:
    if contract := dossier_of(log, name).as_of(market):
        return contract
    raise retracted(name)


def retracted(name: str) -> NotFoundError:
    return NotFoundError(
        Text(f"Contract {name} was retracted.", f"契約 {name} は取り消されています。")
    )

"""Whether an import's own facts are valid, given the ledger and the rest of the import.

A fact that only makes an earlier one invalid passes here: the next run holds its contract.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from operator import attrgetter

from domain.dossier import Dossier
from domain.events import Event, current, of_type
from domain.market import Market
from domain.meter import PeriodFact, Reading, UsageAgreed
from domain.publications import CapacityPrice, CapacityReconciliation
from kenshin.batching import batches
from kenshin.errors import Problems
from kenshin.formats.facts.tariff_file import packaged_files
from kenshin.recording.corrections import Version
from kenshin.recording.incoming import Incoming
from kenshin.recording.recorder import Recorder
from kenshin.store.dossiers import dossiers
from kenshin.store.log import shelf
from kenshin.validation import unknown
from projections.outlook import outlook
from tariffs.text import Text

_FROM_DATE = attrgetter("fact.from_date")


def refuse_overlaps(recorder: Recorder, versions: list[Version]) -> None:
    """No day may be in two readings, or in an agreement and another's reading."""
    log, problems = recorder.log, recorder.problems
    changed: dict[str, list[Version]] = defaultdict(list)
    for version in versions:
        if type(version.fact) in (Reading, UsageAgreed):
            changed[version.fact.owner].append(version)
    for contracts in batches(changed, 5000):
        rows = log.tx.query("SELECT * FROM meters WHERE contract IN ?", contracts)
        read_to = {contract: date.fromisoformat(day) for contract, day in rows}
        for contract in contracts:
            own = changed[contract]
            # Only a contract whose new periods reach back needs its old ones fetched.
            reaches_back = min(map(_FROM_DATE, own)) < read_to.get(contract, date.min)
            if reaches_back or len(own) > 1:
                recorded = log.read([shelf(contract, "meter")]) if reaches_back else []
                _refuse_overlapping(_periods(current(recorded, log.position), own), problems)


def _periods(
    recorded: list[Event[object]], own: list[Version]
) -> list[tuple[PeriodFact, Incoming | None]]:
    """As they would stand after the import, each with the row that gave it."""
    periods: dict[str, tuple[PeriodFact, Incoming | None]] = {
        event.stream: (event.body, None) for event in of_type(recorded, PeriodFact)
    }
    for version in own:
        periods.pop(version.stream, None)
        if isinstance(version.fact, PeriodFact) and not version.retracted:
            periods[version.stream] = version.fact, version.source
    return list(periods.values())


def _refuse_overlapping(
    periods: list[tuple[PeriodFact, Incoming | None]], problems: Problems
) -> None:
    if not periods:
        return
    periods.sort(key=lambda each: (each[0].from_date, each[0].to_date))
    furthest, its_source = periods[0]
    for fact, source in periods[1:]:
        if fact.from_date < furthest.to_date and fact.period != furthest.period:
            offender, other = (source, furthest) if source else (its_source, fact)
            why = Text(
                f"this overlaps the {other.topic} {other.period} of contract {fact.contract};"
                " correct the dates, or retract that one",
                f"契約 {fact.contract} の{other.title}（{other.period.in_japanese()}）と期間が"
                "重なっています。日付を訂正するか、そちらを取り消してください",
            )
            if offender:
                offender.refuse(problems, "from" if source else "to", why)
        if fact.to_date > furthest.to_date:
            furthest, its_source = fact, source


def refuse_forbidden(recorder: Recorder, versions: list[Version]) -> None:
    """What the terms forbid, as the ledger now stands."""
    log, market, problems = recorder.log, recorder.market, recorder.problems
    own = {each.position: each.source for each in versions if each.source and not each.retracted}
    to_check = set()
    for each in own.values():
        fact = each.fact
        if fact.shelf == "terms":
            to_check.add(fact.owner)
        elif fact.shelf == "market" and isinstance(fact, CapacityPrice | CapacityReconciliation):
            tariffs = {*market.tariff_ids, *packaged_files()}
            if fact.tariff not in tariffs:
                each.refuse(
                    problems, "tariff", unknown(fact.tariff, tariffs, Text("tariff", "料金表"))
                )
    said = set()
    for contracts in batches(sorted(to_check), 1000):
        for dossier in dossiers(log, contracts):
            for position, field, why in _forbidden(dossier, market):
                if position in own and (position, field) not in said:
                    said.add((position, field))
                    own[position].refuse(problems, field, why)


def _forbidden(dossier: Dossier, market: Market) -> Iterator[tuple[int, str | None, Text]]:
    contract = dossier.as_of(market)
    if contract is None:
        return
    for objection in outlook(contract).objections:
        yield objection.position, objection.field, objection.text

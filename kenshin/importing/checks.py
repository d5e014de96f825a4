"""Whether an import's own facts are valid, given the ledger and the rest of the import.

A fact that only makes an earlier one invalid passes here: the next run holds its contract.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from domain.dossier import Dossier
from domain.events import current, of_type
from domain.market import Market
from domain.meter import PeriodFact, Reading, UsageAgreed
from domain.money import Fraud, Payment
from domain.publications import CapacityPrice, CapacityReconciliation
from kenshin.dossiers import dossiers
from kenshin.errors import Problems
from kenshin.files.tariff_file import packaged_files
from kenshin.importing.corrections import Version
from kenshin.importing.incoming import Incoming
from kenshin.store.database import batches
from kenshin.store.log import Log, shelf
from kenshin.validation import unknown
from projections.billing import calculate
from projections.movements import refuse_movements
from projections.outlook import outlook
from projections.penalty import penalty
from tariffs.text import Text


def refuse_overlaps(log: Log, versions: list[Version], problems: Problems) -> None:
    """Before recording: no day may be in two readings, or in an agreement and another's reading."""
    changed: dict[str, dict[str, Version]] = defaultdict(dict)
    for version in versions:
        if type(version.fact) in (Reading, UsageAgreed):
            changed[version.fact.owner][version.stream] = version
    for contracts in batches(changed, 5000):
        read_to: dict[str, str] = dict(
            log.tx.query("SELECT * FROM meters WHERE contract IN ?", contracts)
        )
        for contract in contracts:
            periods = {
                stream: (version.fact, version.source)
                for stream, version in changed[contract].items()
                if not version.retracted and isinstance(version.fact, PeriodFact)
            }
            # Only a contract whose new periods reach back needs its old ones fetched.
            if any(str(fact.from_date) < read_to.get(contract, "") for fact, _ in periods.values()):
                recorded = current(log.read([shelf(contract, "meter")]), log.position)
                for event in of_type(recorded, PeriodFact):
                    if event.stream not in changed[contract]:
                        periods[event.stream] = event.body, None
            if len(periods) > 1:
                _refuse_overlapping(list(periods.values()), problems)


def _refuse_overlapping(
    periods: list[tuple[PeriodFact, Incoming | None]], problems: Problems
) -> None:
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


def refuse_forbidden(
    log: Log, market: Market, own: Mapping[int, Incoming], problems: Problems
) -> None:
    """After recording, before the commit. `own` are the import's facts by their positions."""
    to_check = set()
    for each in own.values():
        fact = each.fact
        if fact.shelf in ("terms", "money") and type(fact) is not Payment:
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
    if money := dossier.money(market.position):
        bills = [event.body for event in dossier.issued(market.position)]
        ended = contract.ending.date if contract.ending else None
        for event, field, why in refuse_movements(bills, money, ended=ended):
            yield event.position, field, why
        for fraud in of_type(money, Fraud):
            if isinstance(line := penalty(fraud, calculate(contract).priced, market), Text):
                yield fraud.position, None, line

"""An import from end to end, inside its caller's transaction.

Its facts are recorded first and then checked as the ledger now stands, by the code that a run
uses. A refusal, a dry run and a what-if all just leave the transaction uncommitted.
"""

from collections.abc import Iterable
from contextlib import ExitStack

from domain.events import Event, stream_name, stream_of
from domain.market import tariff_id
from domain.meter import UsageAgreed
from domain.money import Fraud
from domain.publications import TariffPublished
from domain.terms import ContractStarted, PlanChanged
from kenshin.batching import batches
from kenshin.collecting.intake import record_bank_facts
from kenshin.formats.entries import Findings
from kenshin.formats.facts.tariff_file import packaged_files, packaged_tariff
from kenshin.importing.arrivals import Arrivals
from kenshin.importing.half_hours import DayRecording
from kenshin.importing.office import office_of
from kenshin.importing.owners import Directory
from kenshin.importing.replaced import Replaced
from kenshin.importing.sources import Importable, read_sources
from kenshin.importing.steps import AFTER_RECORDING, BEFORE_RECORDING
from kenshin.progress import Progress, silent
from kenshin.recording.corrections import Decider, Version
from kenshin.recording.incoming import Incoming
from kenshin.recording.recorder import Recorder
from kenshin.results.imports import FileView, ImportResult
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from kenshin.store.store import Store, empty_store
from projections.agreed_usage import agree
from tariffs.text import Text


def import_facts(
    ledger: Store,
    facts: Iterable[Importable],
    *,
    actor: str,
    reason: str | None,
    dry_run: bool,
    progress: Progress,
) -> ImportResult:
    findings = Findings(office=office_of(ledger))
    incoming = read_sources(facts, findings, progress)
    with ExitStack() as opened:
        # A dry run creates no ledger, and neither does an import that is refused.
        store = opened.enter_context(empty_store()) if dry_run and not ledger.exists() else ledger
        log = opened.enter_context(store.rehearse() if dry_run else store.founding())
        importing = Import(store, log, findings, actor=actor)
        recorded = importing.record(incoming, reason=reason, progress=progress)
    return ImportResult(
        recorded=recorded,
        skipped=importing.skipped,
        position=log.committed if dry_run else log.position,
        dry_run=dry_run,
        warnings=findings.warnings,
        files=[FileView(**vars(each)) for each in findings.files],
        replaced=importing.replaced.listed,
        replaced_count=importing.replaced.count,
    )


class Import:
    def __init__(self, store: Store, log: Log, findings: Findings, *, actor: str) -> None:
        self._recorder = Recorder(store, log, findings, actor=actor, reason=None)
        self._log, self._findings, self._problems = log, findings, findings.problems
        self.replaced = Replaced(findings)
        self.skipped = 0

    def record(self, arrivals: Arrivals, *, reason: str | None, progress: Progress) -> int:
        """Returns how many facts were recorded. Raises InputError if any is invalid."""
        recorder, log = self._recorder, self._log
        recorder.reason, decider = reason, Decider(reason, self._findings)
        from_bank = [each for each in arrivals.facts if each.fact.shelf == "bank"]
        others = [each for each in arrivals.facts if each.fact.shelf != "bank"]
        versions = self._take(others, decider, progress)
        days = DayRecording(arrivals.days, recorder, decider, self.replaced)
        days.record(progress)
        recorded, done = days.recorded, 0
        for periods in arrivals.rounds_of_periods(log.tx):
            taken = self._take(periods, decider, silent)
            self._agree_all(taken)
            recorded += sum(each.counted for each in taken)
            self._react(taken)
            progress("recording", done := done + len(periods), arrivals.periods_set_aside)
        self._agree_all(versions)
        recorded += sum(each.counted for each in versions)

        def append_from_bank(made: list[Version]) -> None:
            recorder.append(made)
            versions.extend(made)

        recorded += record_bank_facts(log, from_bank, reason, self._findings, append_from_bank)
        self._react(versions)
        decider.finish()
        self._problems.refuse_if_any()
        self.skipped = len(arrivals) - days.joined - recorded
        return recorded

    def _take(
        self, incoming: list[Incoming], decider: Decider, progress: Progress
    ) -> list[Version]:
        """Records what is new, but for agreed usage, whose figure is worked out from the rest."""
        recorder, problems = self._recorder, self._problems
        directory = Directory(self._log.tx, incoming, self._findings.refused_contracts)
        for each in incoming:
            directory.resolve(each, problems)
        versions = decider.against_log(self._log, incoming)
        directory.refuse_strangers([each.source for each in versions if each.source], problems)
        for step in BEFORE_RECORDING:
            step(recorder, versions)
        recorder.append(self._tariffs_first_used(versions))
        ready = [each for each in versions if type(each.fact) is not UsageAgreed]
        for done, batch in enumerate(batches(ready, 5000)):
            recorder.append(batch)
            progress("recording", done * 5000 + len(batch), len(ready))
        return versions

    def _agree_all(self, versions: list[Version]) -> None:
        agreements = [each for each in versions if type(each.fact) is UsageAgreed]
        for agreement in sorted(agreements, key=lambda each: each.stream):
            self._agree(agreement)

    def _react(self, versions: list[Version]) -> None:
        for step in AFTER_RECORDING if versions else ():
            step(self._recorder, versions)
        self.replaced.note(versions)

    def _tariffs_first_used(self, versions: list[Version]) -> list[Version]:
        """A packaged tariff enters the log once, so that no upgrade changes a ledger's prices."""
        used, given = set(), set()
        for version in versions:
            fact = version.fact
            if version.retracted or fact.shelf == "meter":
                continue
            if isinstance(fact, TariffPublished):
                used.add(fact.tariff)
                given.add(version.stream)
            elif isinstance(fact, ContractStarted | PlanChanged | Fraud) and fact.plan:
                used.add(tariff_id(fact.plan))
        first_used = []
        for tariff in sorted(used & packaged_files().keys()):
            stream = stream_name("", "market", tariff, "", TariffPublished.topic)
            if stream not in given and self._log.next_version(stream) == 1:
                first_used.append(
                    Version(stream, 1, packaged_tariff(tariff), False, None, None, None)
                )
        return first_used

    def _agree(self, version: Version) -> None:
        fact, log = version.fact, self._log
        assert isinstance(fact, UsageAgreed)
        assert version.source
        if not version.retracted:
            dossier = next(dossiers(log, [fact.contract]))
            blank = fact.model_copy(update={"kwh": 0})
            stamp = self._recorder.stamp(None, None, None)
            dossier.events.append(
                Event(log.position, stream_of(fact), version.number, fact.topic, blank, stamp)
            )
            if not (contract := dossier.as_of(self._recorder.market)):
                return  # Already refused, as a fact of an unknown contract.
            agreed = agree(fact, contract)
            if not isinstance(agreed, Text) and fact.kwh not in (None, agreed[0]):
                agreed = Text(
                    f"the method gives {agreed[0]} kWh, not {fact.kwh}; leave kwh out",
                    f"この協定方法では {agreed[0]}kWh です。協定電力量は空欄にしてください",
                )
            if isinstance(agreed, Text):
                version.source.refuse(self._problems, "method", agreed)
                version.fact = blank
            else:
                version.fact = fact.model_copy(update={"kwh": agreed[0], "working": agreed[1]})
        self._recorder.append([version])

"""An import from end to end, inside its caller's transaction.

Its facts are recorded first and then checked as the ledger now stands, by the code that a run
uses. A refusal, a dry run and a what-if all just leave the transaction uncommitted.
"""

import secrets
from collections.abc import Iterable
from contextlib import nullcontext

from domain.events import Event, Retraction, Stamp, stream_name, stream_of
from domain.market import tariff_id
from domain.meter import UsageAgreed
from domain.money import Fraud
from domain.people import PersonalDetails, details_of
from domain.publications import TariffPublished
from domain.terms import ContractStarted, PlanChanged
from kenshin.accounting.closing import refuse_wrong_closings
from kenshin.batching import batches
from kenshin.collecting.intake import record_bank_facts
from kenshin.formats.entries import Findings
from kenshin.formats.facts.tariff_file import packaged_files, packaged_tariff
from kenshin.importing.checks import refuse_forbidden, refuse_overlaps
from kenshin.importing.owners import Directory
from kenshin.importing.sources import Importable, read_sources
from kenshin.progress import Progress
from kenshin.recording.corrections import Version, decide
from kenshin.recording.incoming import Incoming
from kenshin.results.imports import FileView, ImportResult
from kenshin.store import readmodels
from kenshin.store.codec import PERSONAL_DETAILS, topic_of
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from kenshin.store.store import Store, empty_store
from projections.agreed_usage import agree
from projections.outlook import outlook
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
    findings = Findings()
    incoming = read_sources(facts, findings, progress)
    # No ledger is created for an import that is bound to record nothing.
    in_vain = (dry_run or findings.problems) and not ledger.exists()
    with empty_store() if in_vain else nullcontext(ledger) as store:
        store.create()
        with store.rehearse() if dry_run else store.write() as log:
            importing = Import(store, log, findings, actor=actor)
            recorded = importing.record(incoming, reason=reason, progress=progress)
    return ImportResult(
        recorded=recorded,
        skipped=len(incoming) - recorded,
        position=log.committed if dry_run else log.position,
        dry_run=dry_run,
        warnings=findings.warnings,
        files=[FileView(**vars(each)) for each in findings.files],
    )


class Import:
    def __init__(self, store: Store, log: Log, findings: Findings, *, actor: str) -> None:
        self._store, self._log, self._findings, self._actor = store, log, findings, actor
        self._problems = findings.problems
        self._now = log.now()
        self._own: dict[int, Incoming] = {}

    def record(self, incoming: list[Incoming], *, reason: str | None, progress: Progress) -> int:
        """Returns how many facts were recorded. Raises InputError if any is invalid."""
        log, problems = self._log, self._problems
        from_bank = [each for each in incoming if each.fact.shelf == "bank"]
        incoming = [each for each in incoming if each.fact.shelf != "bank"]
        directory = Directory(log.tx, incoming, self._findings.refused_contracts)
        for each in incoming:
            directory.resolve(each, problems)
        versions = decide(log, incoming, reason, self._findings)
        directory.refuse_strangers([each.source for each in versions if each.source], problems)
        refuse_overlaps(log, versions, problems)
        refuse_wrong_closings(versions, problems)

        # An agreed figure is worked out from the rest, so those are recorded last.
        agreements = [each for each in versions if type(each.fact) is UsageAgreed]
        others = [each for each in versions if type(each.fact) is not UsageAgreed]
        self._append(self._tariffs_first_used(versions))
        for done, batch in enumerate(batches(others, 5000)):
            self._append(batch)
            progress("recording", done * 5000 + len(batch), len(others))
        for agreement in sorted(agreements, key=lambda each: each.stream):
            self._agree(agreement)
        banked = record_bank_facts(log, from_bank, reason, self._findings, self._append)
        if versions:
            refuse_forbidden(log, self._store.market(log), self._own, problems)
        problems.refuse_if_any()
        return banked + sum(each.counted for each in versions)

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
            stamp = Stamp(at=self._now, by=self._actor)
            dossier.events.append(
                Event(log.position, stream_of(fact), version.number, fact.topic, blank, stamp)
            )
            if not (contract := dossier.as_of(self._store.market(log))):
                return  # Already refused, as a fact of an unknown contract.
            agreed = agree(fact, outlook(contract))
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
        self._append([version])

    def _append(self, versions: list[Version]) -> None:
        events: list[Event[object]] = []
        position = self._log.position
        for version in versions:
            fact, source = version.fact, version.source
            stamp = Stamp(
                at=self._now,
                by=self._actor,
                file=source.place.file if source else None,
                row=source.place.row if source else None,
                reason=version.reason,
                import_reason=version.import_reason,
                edition=version.edition,
            )
            position += 1
            if version.retracted:
                body = Retraction(fact)
                events.append(
                    Event(position, version.stream, version.number, topic_of(body), body, stamp)
                )
                continue
            events.append(Event(position, version.stream, version.number, fact.topic, fact, stamp))
            if source:
                self._own[position] = source
            if fact.personal and (fields := details_of(fact)):
                stream = stream_name(fact.owner, "person", str(position), PERSONAL_DETAILS)
                details = PersonalDetails(fields, secrets.token_hex(16))
                position += 1
                events.append(Event(position, stream, 1, PERSONAL_DETAILS, details, stamp))
        readmodels.record(self._log, events)

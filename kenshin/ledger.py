"""The Ledger: everything that the commands and the HTTP API do, from Python."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from copy import copy
from datetime import date as Date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Self

from domain.people import with_details
from kenshin.arguments import (
    AsOf,
    Cursor,
    a_month,
    checked,
    day_or_today,
    default_actor,
    words,
)
from kenshin.billing import bills, insight, overview, plans
from kenshin.billing.preview import preview
from kenshin.billing.published import published
from kenshin.billing.run import run
from kenshin.formats.entries import Findings
from kenshin.importing.office import office_of
from kenshin.importing.sources import Importable, read_sources
from kenshin.progress import Progress, silent
from kenshin.recording.desk import Desk
from kenshin.results.bills import BillView, Dispute, Explanation
from kenshin.results.checks import Head, Mirrored, Verification
from kenshin.results.contracts import (
    Comparison,
    ContractView,
    LeavingCost,
    MonthTotals,
    PlanView,
    Quote,
)
from kenshin.results.events import EventView
from kenshin.results.imports import ImportResult
from kenshin.results.insight import BillChange, BillHalfHours
from kenshin.results.privacy import DueForErasure, Erasure
from kenshin.results.runs import HeldContract, Preview, RunResult, Status
from kenshin.store.dossiers import contract_of, dossier_of, find_contract, retracted
from kenshin.store.log import under
from kenshin.store.notifications import events_after
from kenshin.store.positions import position_of
from kenshin.store.store import Store
from kenshin.workers import Workers
from tariffs.fields import (
    Count,
    Day,
    Name,
    Percent,
    Positive,
    PositiveInteger,
    Quantity,
    ReadingDay,
    Words,
)
from tariffs.sections import Cause, PaymentMethod

if TYPE_CHECKING:
    from kenshin.access.access import Access
    from kenshin.accounting.bookkeeper import Bookkeeper
    from kenshin.arrears.arrears import Arrears
    from kenshin.billing.review import Review
    from kenshin.collecting.bank import Bank
    from kenshin.importing.headers import Headers
    from kenshin.invoicing.invoices import Invoices


class Ledger:
    """A ledger at a SQLite path or a postgresql:// URL. Threads may share one.

    Every refusal is a KenshinError. Wherever a contract is named, its supply point serves too.
    """

    def __init__(self, db: str | Path = "kenshin.db", *, actor: str | None = None) -> None:
        self._store = Store(db)
        self.actor: str = checked("actor", Words, actor or default_actor())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def create(self) -> None:
        """Makes an empty ledger if there is none. An import does this by itself."""
        self._store.create()

    @property
    def is_a_file(self) -> bool:
        """Whether it is on SQLite, and so read without a network."""
        return self._store.is_a_file

    def acting_as(self, actor: str) -> "Ledger":
        """The same open ledger, recording under another name."""
        other = copy(self)
        other.actor = checked("actor", Words, actor)
        return other

    # Recording

    def import_files(
        self,
        *sources: Importable,
        reason: str | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> ImportResult:
        """Records the facts in files, all or none. `reason` serves corrections that give none."""
        return self.record(sources, reason=reason, dry_run=dry_run, progress=progress)

    def record(
        self,
        facts: Iterable[Importable],
        *,
        reason: str | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> ImportResult:
        """Records facts given as mappings, each with its `type`; files may be among them."""
        from kenshin.importing.intake import import_facts

        return import_facts(
            self._store,
            facts,
            actor=self.actor,
            reason=words("reason", reason),
            dry_run=dry_run,
            progress=progress,
        )

    # Billing

    def run(
        self,
        date: Date | str | None = None,
        *,
        workers: int | None = 1,
        scheduler: str | None = None,
        previewed_at: int | None = None,
        hold_flagged: bool = False,
        progress: Progress = silent,
    ) -> RunResult:
        """Issues every bill whose period closed by the date, and every correction due.

        With `previewed_at`, a preview's position, it refuses if anything was recorded since.
        With `hold_flagged`, a bill that the review flags waits until its flag is accepted.
        More workers than one are spawned processes: guard your script's `__main__`.
        """
        return run(
            self._store,
            day_or_today(date),
            actor=self.actor,
            workers=Workers(workers, scheduler),
            previewed_at=previewed_at,
            hold_flagged=hold_flagged,
            progress=progress,
        )

    def preview(
        self,
        date: Date | str | None = None,
        *,
        workers: int | None = 1,
        scheduler: str | None = None,
        hold_flagged: bool = False,
        limit: int | None = None,
        progress: Progress = silent,
    ) -> Preview:
        """What `run` would do. `limit` shortens its lists of bills and causes."""
        pool = Workers(workers, scheduler)
        return preview(
            self._store,
            day_or_today(date),
            workers=pool,
            hold_flagged=hold_flagged,
            limit=limit,
            progress=progress,
        )

    # Bills

    def bills(
        self,
        contract: str | None = None,
        month: str | None = None,
        *,
        as_of: AsOf = None,
        all_revisions: bool = False,
        after_contract: str = "",
    ) -> Iterator[BillView]:
        """Current revisions by contract and month, read a few hundred contracts at a time."""
        return bills.listed(
            self._store,
            contract,
            month,
            as_of=as_of,
            all_revisions=all_revisions,
            after_contract=after_contract,
        )

    def bill(self, number: int) -> Explanation:
        """One revision by its number, explained."""
        with self._store.read() as log:
            return bills.explain(log, bills.numbered(log, number))

    def explain(self, contract: str, month: str, *, as_of: AsOf = None) -> Explanation:
        """The bill as issued, with each line's clause, arithmetic and source events."""
        with self._store.read() as log:
            found = bills.revisions(
                log, find_contract(log, contract), a_month(month), position_of(log, as_of)
            )
            return bills.explain(log, found[-1])

    def replay(
        self, contract: str, month: str, *, as_of: AsOf = None, what_if: Iterable[Importable] = ()
    ) -> BillView:
        """Calculates afresh from the facts known then, and any what-if facts. Writes nothing.

        A bill that differs from the one issued has no number, and is dated by the log, not the clock.
        """
        from kenshin.billing.what_if import supposing

        month, findings = a_month(month), Findings(office=office_of(self._store))
        incoming = read_sources(what_if, findings, silent)
        with self._store.read() as log:
            position = position_of(log, as_of)
            day = log.day_of(position)
            if incoming or findings.problems:
                with supposing(log, position, [contract], incoming, findings) as (copied, market):
                    dossier = dossier_of(copied, contract)
            else:
                dossier, market = dossier_of(log, contract), self._store.market(log, position)
        return BillView.of(bills.replay(dossier, market, month, day))

    def dispute(self, contract: str, month: str) -> Dispute:
        """The revisions side by side, and the yen that each later fact moved."""
        with self._store.read() as log:
            return bills.dispute(
                log, dossier_of(log, contract), self._store.market(log), a_month(month)
            )

    def half_hours(self, contract: str, month: str, *, as_of: AsOf = None) -> BillHalfHours:
        """A bill's half hours, each with the band or the market price that it was charged at."""
        with self._store.read() as log:
            market = self._store.market(log, position_of(log, as_of))
            return insight.half_hours(log, dossier_of(log, contract), market, a_month(month))

    def why(self, contract: str, month: str, *, as_of: AsOf = None) -> BillChange:
        """The change from last month's bill and last year's, split by its causes."""
        with self._store.read() as log:
            market = self._store.market(log, position_of(log, as_of))
            return insight.why(log, dossier_of(log, contract), market, a_month(month))

    # Plans

    def plans(self, date: Date | str | None = None) -> list[PlanView]:
        """Those on offer in a day's month."""
        with self._store.read() as log:
            market = plans.with_packaged_tariffs(self._store.market(log))
        return plans.list_plans(market, day_or_today(date))

    def quote(
        self,
        plan: str,
        month: str,
        kwh: Decimal | int | str,
        *,
        capacity: Decimal | int | str | None = None,
        reading_day: int = 15,
        power_factor: Decimal | int | str | None = None,
        load_factor: Decimal | int | str | None = None,
        paper_statement: bool = False,
        bands_kwh: Mapping[str, int | str] | None = None,
        options: Iterable[str] = (),
        payment_method: PaymentMethod | None = None,
        bill_number: int = 1,
        what_if: Iterable[Importable] = (),
    ) -> Quote:
        """A whole month on a plan, without a contract. `what_if` can give indices not yet out."""
        from kenshin.billing.what_if import supposing

        findings = Findings(office=office_of(self._store))
        incoming = read_sources(what_if, findings, silent)
        with self._store.read() as log:
            market = self._store.market(log)
            if incoming or findings.problems:
                with supposing(log, log.position, [], incoming, findings) as (_, supposed):
                    market = supposed
        return plans.quote(
            plans.with_packaged_tariffs(market),
            checked("plan", Words, plan),
            a_month(month),
            checked("kwh", Quantity, kwh),
            capacity=checked("capacity", Positive | None, capacity),
            reading_day=checked("reading_day", ReadingDay, reading_day),
            power_factor=checked("power_factor", Percent | None, power_factor),
            load_factor=checked("load_factor", Percent | None, load_factor),
            paper_statement=paper_statement,
            bands_kwh=checked("bands_kwh", dict[Name, Count] | None, bands_kwh),
            options=checked("options", tuple[Name, ...], options),
            payment_method=checked("payment_method", PaymentMethod | None, payment_method),
            bill_number=checked("bill_number", PositiveInteger, bill_number),
        )

    def compare_plans(self, contract: str, date: Date | str | None = None) -> Comparison:
        """Ranks the plans open to a contract on its last twelve months, with the cost of leaving."""
        with self._store.read() as log:
            found = contract_of(log, contract, plans.with_packaged_tariffs(self._store.market(log)))
        return plans.compare(found, day_or_today(date))

    def leaving(
        self,
        contract: str,
        date: Date | str | None = None,
        *,
        cause: Cause = "customer",
        notice_date: Date | str | None = None,
    ) -> LeavingCost:
        """The cancellation fee if supply ended on this day, and when there would be none."""
        with self._store.read() as log:
            found = contract_of(log, contract, self._store.market(log))
        notified = checked("notice_date", Day | None, notice_date)
        return plans.leaving(found, day_or_today(date), checked("cause", Cause, cause), notified)

    # Contracts and events

    def contracts(
        self, search: str = "", *, after: str = "", limit: int = 100
    ) -> list[ContractView]:
        """By any part of its numbers, name, kana, addresses, telephone or email."""
        with self._store.read() as log:
            wanted, after = words("search", search) or "", words("after", after) or ""
            return overview.search(log, wanted, after=after, limit=checked("limit", Count, limit))

    def contract(self, contract: str) -> ContractView:
        with self._store.read() as log:
            found = overview.contract(log, find_contract(log, contract))
        if found is None:
            raise retracted(contract)
        return found

    def hold(self, contract: str) -> HeldContract | None:
        """Why the last run that looked at a contract held it, if it did."""
        with self._store.read() as log:
            return overview.hold(log, find_contract(log, contract))

    def timeline(self, contract: str, *, as_of: AsOf = None) -> list[EventView]:
        """A contract's events, bills included, in the order in which they were recorded."""
        with self._store.read() as log:
            events = log.read([under(find_contract(log, contract))], position_of(log, as_of))
        return EventView.by_day(with_details(events))

    def published(self, type: str) -> list[EventView]:
        """Every version of the facts of a type that concerns no one contract, such as an index."""
        with self._store.read() as log:
            return published(log, self._store.market(log), type)

    def events(self, *, after: int = 0, limit: int = 100) -> list[EventView]:
        """The log itself, in order. Days of half hours may share a position, and come together."""
        after, limit = checked("after", Cursor, after), checked("limit", Count, limit)
        return EventView.feed(events_after(self._store, after, limit), limit)

    @property
    def position(self) -> int:
        """That of the last event."""
        with self._store.read() as log:
            return log.position

    def status(self, date: Date | str | None = None) -> Status:
        """`date` is the day against which a reading is overdue."""
        with self._store.read() as log:
            return overview.status(log, self._store.market(log), day_or_today(date))

    def month_totals(self, month: str) -> MonthTotals:
        with self._store.read() as log:
            return overview.month_totals(log, a_month(month))

    # Money owed, and what goes out. Each is loaded when first used, to keep start-up quick.

    def _desk(self) -> Desk:
        return Desk(self._store, self.actor, self.record)

    @property
    def review(self) -> "Review":
        """Accepting a run's flags, and its preview as a sheet."""
        from kenshin.billing.review import Review

        return Review(self._desk())

    @property
    def books(self) -> "Bookkeeper":
        """Accounts, the journal and its exports."""
        from kenshin.accounting.bookkeeper import Bookkeeper

        return Bookkeeper(self._desk())

    @property
    def invoices(self) -> "Invoices":
        from kenshin.invoicing.invoices import Invoices

        return Invoices(self._desk())

    @property
    def bank(self) -> "Bank":
        """Debits, cards and refunds to ask for, and transfers and store payments received."""
        from kenshin.collecting.bank import Bank

        return Bank(self._desk())

    @property
    def arrears(self) -> "Arrears":
        """Reminders, notices of termination, call notes and pauses."""
        from kenshin.arrears.arrears import Arrears

        return Arrears(self._desk())

    @property
    def headers(self) -> "Headers":
        """What the headers of the office's own sheets stand for."""
        from kenshin.importing.headers import Headers

        return Headers(self._desk())

    @property
    def access(self) -> "Access":
        """Tokens for the HTTP API and the console."""
        from kenshin.access.access import Access

        return Access(self._store)

    # Care of the ledger

    def erase(self, contract: str, *, reason: str, before_retention: bool = False) -> Erasure:
        """Erases a former customer's personal details, for good.

        Until their invoices may be thrown away it leaves name and address, unless told otherwise.
        """
        from kenshin.privacy.erasing import erase

        reason = checked("reason", Words, reason)
        return erase(self._desk(), contract, reason=reason, before_retention=before_retention)

    def due_for_erasure(self, date: Date | str | None = None) -> list[DueForErasure]:
        """Former customers whose account is settled, and who have details that may now go."""
        from kenshin.privacy.retention import due_for_erasure

        return due_for_erasure(self._store, day_or_today(date))

    def verify(
        self,
        *,
        head: str | None = None,
        since: str | None = None,
        workers: int | None = 1,
        scheduler: str | None = None,
        progress: Progress = silent,
    ) -> Verification:
        """Checks the hash chain, every issued bill and the read models.

        `head` is a hash kept from an earlier `status`; the log must still hold it. `since` is the
        head of an earlier verification: only the chain and the bills after it are checked.
        """
        from kenshin.audit.verification import verify

        pool = Workers(workers, scheduler)
        return verify(self._store, head=head, since=since, workers=pool, progress=progress)

    def rebuild(self, *, progress: Progress = silent) -> Head:
        """Builds the read models again from the log, while the ledger is in use. It issues nothing."""
        from kenshin.audit import rebuilding

        return rebuilding.rebuild(self._store, progress)

    def mirror(
        self, target: str | Path, *, follow: bool = False, progress: Progress = silent
    ) -> Mirrored:
        """Brings plain tables of bills, lines and payments in another database up to date."""
        from kenshin.mirror import mirror

        return mirror(self._store.location, str(target), follow=follow, progress=progress)

    def upgrade(self, *, progress: Progress | None = None) -> Head:
        """Brings a ledger of an older format up to today's, as its first use would."""
        self._store.require(progress)
        with self._store.read() as log:
            return Head.of(log.position, log.head)

    def copy(self, target: str | Path, *, progress: Progress = silent) -> Head:
        """Copies the ledger, while in use, to a new file or an empty PostgreSQL database."""
        from kenshin.audit import copying

        with closing(Store(target)) as store:
            return copying.copy(self._store, store, progress)

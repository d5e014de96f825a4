"""The half of `Ledger.bank` that sends files out: debits, cards and refunds."""

from collections.abc import Sequence
from datetime import date as Date
from pathlib import Path

from domain.bank import RequestMethod
from domain.events import current
from domain.ways_to_pay import DebitSchedule, in_force
from kenshin.arguments import checked, day_or_today, words
from kenshin.collecting import debits, refunds, saving
from kenshin.collecting.posting import AtDesk
from kenshin.collecting.requesting import Draft, against_sending
from kenshin.results.bank import (
    DebitRequestView,
    DebitsRequested,
    DebitView,
    RefundRequestView,
    RefundsRequested,
)
from kenshin.store.dossiers import find_contract
from kenshin.store.log import shelf
from kenshin.store.readmodels.bank import billed_together
from tariffs.dates import ONE_DAY
from tariffs.fields import Count, Day, Integer, Words
from tariffs.text import Text


class Requests(AtDesk):
    # Direct debits and cards

    def request_debits(self, date: Date | str, *, dry_run: bool = False) -> DebitsRequested:
        """Records a request for what direct-debit customers owe and no open request asks for."""
        return self._request("direct_debit", date, dry_run=dry_run)

    def request_cards(self, date: Date | str, *, dry_run: bool = False) -> DebitsRequested:
        """The same for card customers. From here on it is a debit request like any other."""
        return self._request("credit_card", date, dry_run=dry_run)

    def _request(
        self, method: RequestMethod, date: Date | str, *, dry_run: bool
    ) -> DebitsRequested:
        day = checked("date", Day, date)
        with self._store.read() if dry_run else self._store.write() as log:
            draft = Draft(log, self._store.market(log), day, method)
            if (request := draft.request) and not dry_run:
                self._clerk(log).enter(request)
        return DebitsRequested(
            request=debits.view_of_new(request) if request else None,
            left_out=draft.left_out,
            dry_run=dry_run,
            warnings=draft.warnings,
            items=debits.debits_of_new(request) if request and dry_run else [],
        )

    def next_debit_day(self, date: Date | str | None = None) -> Date | None:
        """The first day of the debit schedule after a day, or after today. None without one."""
        day = day_or_today(date)
        with self._store.read() as log:
            office = current(log.read([shelf("", "office")]), log.position)
        schedule = in_force(office, DebitSchedule, day)
        return schedule.body.first_from(day + ONE_DAY) if schedule else None

    def sites(self, contract: str) -> list[str]:
        """The contracts that are billed together with it, the lead first. Empty if it is alone."""
        with self._store.read() as log:
            groups, found = billed_together(log.tx), find_contract(log, contract)
        return next((group for group in groups.values() if found in group), [])

    def debit_file(self, request: int) -> bytes:
        """A request as the file for the bank or the card agent: the same bytes every time."""
        with self._store.read() as log:
            return debits.file_to_send(log, checked("request", Integer, request))

    def check_request(self, request: int) -> list[Text]:
        """What has come to speak against sending a request, since it was made."""
        with self._store.read() as log:
            found = debits.summary(log, checked("request", Integer, request))
            return list(against_sending(log, self._store.market(log), found))

    def save(self, content: bytes, path: str | Path) -> list[Text]:
        """Writes a request's file. Another unanswered one there is renamed, with a warning."""
        with self._store.read() as log:
            return saving.save(log, content, Path(path))

    def debit_requests(self) -> list[DebitRequestView]:
        """Oldest first."""
        with self._store.read() as log:
            return debits.requests(log)

    def debits(
        self,
        *,
        request: int | None = None,
        contract: str | None = None,
        failed: bool = False,
        excessive: bool = False,
        after: str = "",
        limit: int | None = None,
    ) -> list[DebitView]:
        """In the order asked for, each with the bank's answer. `after` is a debit's reference.

        `excessive` keeps the open ones of contracts that are asked for more than they now owe.
        """
        with self._store.read() as log:
            if request is not None:
                request = debits.summary(log, checked("request", Integer, request)).request
            return debits.listed(
                log,
                request=request,
                contract=None if contract is None else find_contract(log, contract),
                failed=failed,
                excessive=excessive,
                after=words("after", after) or "",
                limit=checked("limit", Count | None, limit),
            )

    def cancel_request(self, request: int, *, reason: str) -> DebitRequestView:
        """Frees the debts of a request that the bank will not answer, for the next to ask for."""
        number, reason = checked("request", Integer, request), checked("reason", Words, reason)
        with self._store.write() as log:
            self._clerk(log, reason).enter(debits.cancellation(log, number))
            return debits.summary(log, number)

    # Refunds

    def request_refunds(
        self, date: Date | str, *, contracts: Sequence[str] = (), dry_run: bool = False
    ) -> RefundsRequested:
        """Records refunds of these contracts' credit, or of all that no coming bill will use."""
        day, names = checked("date", Day, date), checked("contracts", list[Words], contracts)
        with self._store.read() if dry_run else self._store.write() as log:
            named = [find_contract(log, name) for name in names]
            draft = refunds.RefundDraft(log, self._store.market(log), day, named)
            made = refunds.refunds_of(request) if (request := draft.request) else []
            if request and not dry_run:
                self._clerk(log).enter(request, *made)
        return RefundsRequested(
            request=refunds.view(request, made) if request else None,
            left_out=draft.left_out,
            dry_run=dry_run,
            warnings=draft.warnings,
        )

    def refund_file(self, request: int) -> bytes:
        """A request's refunds that stand, as a 総合振込 file."""
        with self._store.read() as log:
            return refunds.file_to_send(log, checked("request", Integer, request))

    def refund_requests(self) -> list[RefundRequestView]:
        """Oldest first."""
        with self._store.read() as log:
            return [refunds.view(e, refunds.standing(log, e)) for e in refunds.requests(log)]

    def cancel_refunds(
        self, request: int, *, reason: str, contract: str | None = None
    ) -> RefundRequestView:
        """Restores the credit of a request that was not sent, or of one transfer that came back."""
        number, reason = checked("request", Integer, request), checked("reason", Words, reason)
        with self._store.write() as log:
            found = refunds.recorded(log, number)
            contract = None if contract is None else find_contract(log, contract)
            self._clerk(log, reason).retract(*refunds.to_cancel(log, found, contract))
            return refunds.view(found, refunds.standing(log, found))

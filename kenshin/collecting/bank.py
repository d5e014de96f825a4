"""What a clerk does with the bank. Its own files come in through the ordinary import."""

from datetime import date as Date

from domain.bank import TransferDismissed, transfer_payment
from kenshin.arguments import checked, words
from kenshin.collecting import debits, requesting, transfers
from kenshin.collecting.posting import Clerk
from kenshin.recording.desk import Desk
from kenshin.results.bank import DebitRequestView, DebitsRequested, DebitView, TransferView
from kenshin.store.dossiers import find_contract
from tariffs.fields import Count, Day, Integer, Words


class Bank:
    def __init__(self, desk: Desk) -> None:
        self._actor, self._store = desk.actor, desk.store

    # Direct debits

    def request_debits(self, date: Date | str, *, dry_run: bool = False) -> DebitsRequested:
        """Records a request for what direct-debit customers owe and no open request asks for."""
        day = checked("date", Day, date)
        with self._store.read() if dry_run else self._store.write() as log:
            request, left_out = requesting.draw_up(log, self._store.market(log), day)
            if request and not dry_run:
                Clerk(log, self._actor).enter(request)
        view = debits.view_of_new(request) if request else None
        return DebitsRequested(request=view, left_out=left_out, dry_run=dry_run)

    def debit_file(self, request: int) -> bytes:
        """A request as the file for the bank: the same bytes every time."""
        with self._store.read() as log:
            return debits.file_to_send(log, checked("request", Integer, request))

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
        after: str = "",
        limit: int | None = None,
    ) -> list[DebitView]:
        """In the order asked for, each with the bank's answer. `after` is a debit's reference."""
        with self._store.read() as log:
            if request is not None:
                request = debits.summary(log, checked("request", Integer, request)).request
            return debits.listed(
                log,
                request=request,
                contract=None if contract is None else find_contract(log, contract),
                failed=failed,
                after=words("after", after) or "",
                limit=checked("limit", Count | None, limit),
            )

    def cancel_request(self, request: int, *, reason: str) -> DebitRequestView:
        """Frees the debts of a request that the bank will not answer, for the next to ask for."""
        number, reason = checked("request", Integer, request), checked("reason", Words, reason)
        with self._store.write() as log:
            Clerk(log, self._actor, reason).enter(debits.cancellation(log, number))
            return debits.summary(log, number)

    # Transfers

    def transfers(
        self, *, everything: bool = False, after: str = "", limit: int | None = None
    ) -> list[TransferView]:
        """Those that wait to be assigned, oldest first. `after` is a transfer's id."""
        with self._store.read() as log:
            after, limit = words("after", after) or "", checked("limit", Count | None, limit)
            return transfers.listed(log, everything=everything, after=after, limit=limit)

    def transfer(self, transfer: str) -> TransferView:
        with self._store.read() as log:
            return transfers.view(log, transfer)

    def assign(self, transfer: str, contract: str, *, reason: str | None = None) -> TransferView:
        """Makes a transfer a contract's payment. Changing an earlier decision needs a reason."""
        reason = words("reason", reason)
        with self._store.write() as log:
            found, contract = transfers.find(log, transfer), find_contract(log, contract)
            if found.contract != contract:
                transfers.refuse_assignment(log, found, contract, reason)
                clerk = Clerk(log, self._actor, reason)
                clerk.undo(found)
                clerk.enter(transfer_payment(found.fact, contract))
            return transfers.view(log, found.id)

    def dismiss(self, transfer: str, *, reason: str) -> TransferView:
        """Takes off the list a transfer that is no customer's payment."""
        reason = checked("reason", Words, reason)
        with self._store.write() as log:
            found = transfers.find(log, transfer)
            if found.dismissal != reason:
                clerk = Clerk(log, self._actor, reason)
                clerk.undo(found)
                clerk.enter(TransferDismissed(transfer=found.id, because=reason))
            return transfers.view(log, found.id)

    def reopen(self, transfer: str, *, reason: str) -> TransferView:
        """Undoes an assignment or a dismissal, so that the transfer waits again."""
        reason = checked("reason", Words, reason)
        with self._store.write() as log:
            found = transfers.find(log, transfer)
            transfers.refuse_reopening(log, found)
            Clerk(log, self._actor, reason).undo(found)
            return transfers.view(log, found.id)

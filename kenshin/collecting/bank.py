"""What a clerk does with banks and agents. Their own files come in through the ordinary import."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date as Date
from pathlib import Path

from domain.bank import RequestMethod, TransferDismissed
from domain.events import current
from domain.ways_to_pay import DebitSchedule, PayerRemembered, in_force
from kenshin.arguments import checked, day_or_today, words
from kenshin.collecting import debits, deciding, refunds, saving, store_reports, transfers
from kenshin.collecting.posting import Clerk
from kenshin.collecting.requesting import Draft, against_sending
from kenshin.collecting.shares import Sharing
from kenshin.collecting.transfers import Tracked
from kenshin.recording.desk import Desk
from kenshin.results.bank import (
    DebitRequestView,
    DebitsRequested,
    DebitView,
    PayerView,
    RefundRequestView,
    RefundsRequested,
    StorePaymentView,
    TransferView,
)
from kenshin.store.dossiers import find_contract
from kenshin.store.log import Log, shelf
from kenshin.store.open_requests import asking_too_much
from kenshin.store.readmodels.bank import billed_together, leads
from tariffs.dates import ONE_DAY
from tariffs.fields import Count, Day, Integer, PositiveInteger, Words
from tariffs.text import Text


class Bank:
    def __init__(self, desk: Desk) -> None:
        self._actor, self._store = desk.actor, desk.store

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

    def assign(
        self, transfer: str, contract: str, *, reason: str | None = None, remember: bool = True
    ) -> TransferView:
        """Makes a transfer a contract's payment; a lead contract's settles all billed with it.

        Changing an earlier decision needs a reason. The payer is remembered for the contract.
        """
        reason = words("reason", reason)
        with self._store.write() as log:
            found, contract = transfers.find(log, transfer), find_contract(log, contract)
            group = billed_together(log.tx).get(contract, [contract])
            paid = found.shares.keys()
            if not (paid and paid <= set(group)) or (reason and len(group) > 1):
                clerk = self._redecide(log, found, reason)
                deciding.pay(log, clerk, found, Sharing(log).spread(contract, found.fact.yen))
                if remember:
                    deciding.remember(log, clerk, found, contract)
            return _decided(log, [found])[0]

    def split(
        self, transfer: str, shares: Mapping[str, int], *, reason: str | None = None
    ) -> TransferView:
        """Shares a transfer among contracts, by their yen, which must come to its whole."""
        given, reason = (
            checked("shares", dict[Words, PositiveInteger], shares),
            words("reason", reason),
        )
        with self._store.write() as log:
            found, by_contract = transfers.find(log, transfer), Counter[str]()
            for name, yen in given.items():
                by_contract[find_contract(log, name)] += yen
            if not found.shares or found.shares != dict(by_contract):
                deciding.pay(log, self._redecide(log, found, reason), found, by_contract)
            return _decided(log, [found])[0]

    def confirm(
        self, ids: Sequence[str] | None = None, *, remember: bool = True
    ) -> list[TransferView]:
        """Pays in these transfers as proposed, all or none. Without any: every one proposed."""
        named = checked("ids", list[Words] | None, ids)
        with self._store.write() as log:
            proposed = {key: each for key, each in transfers.waiting(log).items() if each.proposed}
            chosen = list(dict.fromkeys(proposed if named is None else named))
            clerk, lead_of = self._clerk(log), leads(billed_together(log.tx))
            for transfer in chosen:
                if transfer not in proposed:
                    raise deciding.not_proposed(transfers.find(log, transfer).id)
                found, _, shares = proposed[transfer]
                deciding.pay(log, clerk, found, shares)
                if remember and len(payers := {lead_of.get(each, each) for each in shares}) == 1:
                    deciding.remember(log, clerk, found, payers.pop())
            return _decided(log, [proposed[transfer].found for transfer in chosen])

    def dismiss(self, transfer: str, *, reason: str) -> TransferView:
        """Takes off the list a transfer that is no customer's payment."""
        reason = checked("reason", Words, reason)
        with self._store.write() as log:
            found = transfers.find(log, transfer)
            if found.dismissal != reason:
                clerk = self._clerk(log, reason)
                deciding.undo(log, clerk, found)
                clerk.enter(TransferDismissed(transfer=found.id, because=reason))
            return transfers.view(log, found.id)

    def reopen(self, transfer: str, *, reason: str) -> TransferView:
        """Undoes an assignment or a dismissal, so that the transfer waits again."""
        reason = checked("reason", Words, reason)
        with self._store.write() as log:
            found = transfers.find(log, transfer)
            deciding.refuse_reopening(log, found)
            deciding.undo(log, self._clerk(log, reason), found)
            return transfers.view(log, found.id)

    def payers(self, contract: str) -> list[PayerView]:
        """The names under which transfers go to a contract without a clerk."""
        with self._store.read() as log:
            return _payer_views(deciding.payers_of(log, find_contract(log, contract)))

    def forget_payers(self, contract: str, *, reason: str) -> list[PayerView]:
        """Returns those forgotten. Their payments stay."""
        reason = checked("reason", Words, reason)
        with self._store.write() as log:
            known = deciding.payers_of(log, find_contract(log, contract))
            self._clerk(log, reason).retract(*known)
            return _payer_views(known)

    def _redecide(self, log: Log, found: Tracked, reason: str | None) -> Clerk:
        deciding.refuse_assignment(log, found, reason)
        clerk = self._clerk(log, reason)
        deciding.undo(log, clerk, found)
        return clerk

    # Convenience stores

    def store_payments(
        self, *, everything: bool = False, after: str = "", limit: int | None = None
    ) -> list[StorePaymentView]:
        """Those not yet final, or without a contract, oldest first. `after` is one's id."""
        with self._store.read() as log:
            after, limit = words("after", after) or "", checked("limit", Count | None, limit)
            return store_reports.listed(log, everything=everything, after=after, limit=limit)

    def assign_store_payment(
        self, payment: str, contract: str, *, reason: str | None = None
    ) -> StorePaymentView:
        """Gives a final store payment its contract. Moving one needs a reason."""
        reason = words("reason", reason)
        with self._store.write() as log:
            contract = find_contract(log, contract)
            deciding.refuse_retracted(log, contract)
            return store_reports.assign(log, self._clerk(log, reason), payment, contract, reason)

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

    def _clerk(self, log: Log, reason: str | None = None) -> Clerk:
        return Clerk(self._store, log, self._actor, reason)


def _decided(log: Log, decided: list[Tracked]) -> list[TransferView]:
    """As they now stand. A payment may leave an open request asking for too much."""
    views = [transfers.view(log, each.id) for each in decided]
    for view in views:
        view.warnings = asking_too_much(log.tx, [share.contract for share in view.shares])
    return views


def _payer_views(known: list[PayerRemembered]) -> list[PayerView]:
    return [PayerView(contract=e.contract, payer=e.payer, transfer=e.transfer) for e in known]

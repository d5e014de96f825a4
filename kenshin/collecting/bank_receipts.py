"""The half of `Ledger.bank` that places money received: transfers and store payments."""

from collections import Counter
from collections.abc import Mapping, Sequence

from domain.bank import TransferDismissed
from domain.ways_to_pay import PayerRemembered
from kenshin.arguments import checked, words
from kenshin.collecting import deciding, store_reports, transfers
from kenshin.collecting.posting import AtDesk, Clerk
from kenshin.collecting.shares import Sharing
from kenshin.collecting.transfers import Tracked
from kenshin.results.bank import (
    PayerView,
    StorePaymentView,
    TransferView,
)
from kenshin.store.dossiers import find_contract
from kenshin.store.log import Log
from kenshin.store.open_requests import asking_too_much
from kenshin.store.readmodels.bank import billed_together, leads
from tariffs.fields import Count, PositiveInteger, Words


class Received(AtDesk):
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


def _decided(log: Log, decided: list[Tracked]) -> list[TransferView]:
    """As they now stand. A payment may leave an open request asking for too much."""
    views = [transfers.view(log, each.id) for each in decided]
    for view in views:
        view.warnings = asking_too_much(log.tx, [share.contract for share in view.shares])
    return views


def _payer_views(known: list[PayerRemembered]) -> list[PayerView]:
    return [PayerView(contract=e.contract, payer=e.payer, transfer=e.transfer) for e in known]

"""Returning credit by a 総合振込 file. The bank sends no answer, so each refund is recorded at once."""

from collections.abc import Iterator, Sequence
from datetime import date

from domain.bank import BankAccount, RefundRequest, Remittance
from domain.events import of_type
from domain.market import Market
from domain.money import Refund
from domain.ways_to_pay import in_force
from kenshin.accounting.statement import no_bill_to_come
from kenshin.collecting.debtors import Debtor, debtors, in_credit
from kenshin.collecting.guards import Guards
from kenshin.collecting.office import (
    collection_account,
    collection_account_at,
    refuse_bank_holiday,
    to_send,
)
from kenshin.collecting.posting import on_record
from kenshin.errors import ConflictError, NotFoundError
from kenshin.formats.zengin.requests import MOST_YEN, refund_file
from kenshin.results.bank import LeftOut, RefundRequestView, RemittanceView
from kenshin.store.log import Log
from kenshin.store.readmodels.bank import billed_together, leads
from projections.accounts import Account, account_of
from tariffs.text import Text

NO_ACCOUNT = Text(
    "no bank account on record to pay into: import its bank_account",
    "返金先の口座が登録されていません",
)
NO_CREDIT = Text("it has no credit", "返金できる残高がありません")
LATER_CREDIT = Text("the credit arises after that day", "振込指定日より後に生じた残高です")
TOO_LARGE = Text("more than the file's ten digits hold", "振込金額の10桁を超えます")
BILL_TO_COME = Text(
    "a bill is still to come, and will use the credit; name the contract to return it now",
    "今後の請求に充当します。返金する場合は契約を指定してください",
)
GIVEN_UP = Text(
    "the money may be for a debt that was written off or assigned: record it as a recovery or"
    " pass it on, or else name the contract to return it",
    "貸倒れにした債権か、譲渡した債権への入金の可能性があります。償却債権の回収として記録するか"
    "譲渡先へ送金し、返金する場合は契約を指定してください",
)


class RefundDraft:
    """For the contracts named, or else for all whose credit no coming bill will use."""

    def __init__(self, log: Log, market: Market, day: date, named: Sequence[str]) -> None:
        refuse_bank_holiday(day)
        self._log, self._day, self._ours = log, day, collection_account(log)
        self._guards = Guards(log, market, day)
        self._groups = billed_together(log.tx)
        self._leads = leads(self._groups)
        self._remittances: list[Remittance] = []
        self.left_out: list[LeftOut] = []
        self.warnings: list[Text] = []
        for debtor in debtors(log, market, sorted(set(named)) or in_credit(log)):
            self._return(debtor, named=bool(named))

    @property
    def request(self) -> RefundRequest | None:
        if not self._remittances:
            return None
        return RefundRequest(
            request=1 + (self._log.tx.value("SELECT max(request) FROM refund_requests") or 0),
            date=self._day,
            collection_account=self._ours,
            remittances=tuple(self._remittances),
        )

    def _return(self, debtor: Debtor, *, named: bool) -> None:
        yen = debtor.account.credit
        account = in_force(debtor.details, BankAccount, self._day)
        if not yen:
            why = NO_CREDIT
        elif not named and not no_bill_to_come(debtor.dossier, debtor.market, self._day):
            why = BILL_TO_COME
        elif not named and _given_up(debtor.account):
            why = GIVEN_UP
        elif objection := self._guards.against_the_balance(debtor):
            why = objection
        elif account_of(debtor.dossier, self._log.position, on=self._day).credit < yen:
            why = LATER_CREDIT
        elif not account or account.body.erased:
            why = NO_ACCOUNT
        elif yen > MOST_YEN:
            why = TOO_LARGE
        else:
            self._remittances.append(Remittance(debtor.id, yen, account.position))
            found = [*self._guards.about_the_sum(debtor, yen), *self._overdue_elsewhere(debtor)]
            self.warnings += (each.about(debtor.id) for each in found)
            return
        self.left_out.append(LeftOut(contract=debtor.id, yen=yen, reason=why))

    def _overdue_elsewhere(self, debtor: Debtor) -> Iterator[Text]:
        """The same payer's other sites: the clerk may rather set the credit against their debt."""
        others = [e for e in self._groups.get(self._leads.get(debtor.id, ""), ()) if e != debtor.id]
        for other in debtors(self._log, debtor.market, others):
            if yen := other.account.overdue(self._day):
                yield Text(
                    f"{other.id}, which is billed together with it, has {yen:,} yen overdue",
                    f"おまとめ請求の契約 {other.id} に、支払期日を過ぎた{yen:,}円があります",
                )


def _given_up(account: Account) -> bool:
    settled = (part for debt in account.debts for part in debt.settlements)
    return bool(account.written_off) or any(part.means == "assignment" for part in settled)


def refunds_of(request: RefundRequest) -> list[Refund]:
    return [
        Refund(id=refund, contract=each.contract, date=request.date, yen=each.yen)
        for refund, each in request.by_refund().items()
    ]


def requests(log: Log) -> Iterator[RefundRequest]:
    for (position,) in log.tx.query("SELECT position FROM refund_requests ORDER BY request"):
        yield of_type(log.at([position]), RefundRequest)[0].body


def recorded(log: Log, number: int) -> RefundRequest:
    if position := log.tx.value("SELECT position FROM refund_requests WHERE request = ?", number):
        return of_type(log.at([position]), RefundRequest)[0].body
    raise NotFoundError(
        Text(
            f"There is no refund request {number}; `kenshin refunds` lists them.",
            f"返金の依頼 {number} はありません。",
        )
    )


def view(request: RefundRequest, standing: Sequence[Refund]) -> RefundRequestView:
    ids = {each.id for each in standing}
    items = [
        RemittanceView(contract=e.contract, yen=e.yen, refund=refund, cancelled=refund not in ids)
        for refund, e in request.by_refund().items()
    ]
    yen = sum(each.yen for each in items if not each.cancelled)
    return RefundRequestView(request=request.request, date=request.date, yen=yen, items=items)


def standing(log: Log, request: RefundRequest) -> list[Refund]:
    return on_record(log, Refund, request.by_refund())


def to_cancel(log: Log, request: RefundRequest, contract: str | None) -> list[Refund]:
    if found := [each for each in standing(log, request) if contract in (None, each.contract)]:
        return found
    whose = Text(f" of {contract}", f"契約 {contract} の") if contract else Text("", "")
    raise ConflictError(
        Text(
            f"Refund request {request.request} has no refund{whose.en} left to cancel.",
            f"返金の依頼 {request.request} には、取り消せる{whose.ja}返金がありません。",
        )
    )


def file_to_send(log: Log, number: int) -> bytes:
    """Without the refunds that were cancelled or changed since."""
    request = recorded(log, number)
    stand = {each.id: (each.contract, each.yen) for each in standing(log, request)}
    left = [each for refund, each in request.by_refund().items() if stand.get(refund) == each[:2]]
    if not left:
        raise ConflictError(
            Text(
                f"Refund request {number} was cancelled, and must not be sent; export a new one.",
                f"返金の依頼 {number} は取り消されているため送れません。新しい依頼を作成してください。",
            )
        )
    accounts = to_send(log, BankAccount, [each.account for each in left], number)
    ours = collection_account_at(log, request.collection_account)
    return refund_file(request.model_copy(update={"remittances": tuple(left)}), ours, accounts)

"""Facts of the bank: accounts, debits (口座振替), refunds (総合振込) and transfers (振込入金)."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, Field

from domain.facts import ContractFact, Fact
from domain.kana import not_kana, to_kana
from domain.money import Payment
from tariffs.fields import Day, Integer, Name, PositiveInteger, Words, expected
from tariffs.text import Text

RequestMethod = Literal["direct_debit", "credit_card"]
COLLECTED, STOPPED_BY_US, DECLINED = 0, 8, 9
FAILURES = {
    1: Text("no funds", "資金不足"),
    2: Text("no such account", "取引なし"),
    3: Text("the customer stopped it", "預金者の都合による振替停止"),
    4: Text("no mandate on file", "預金口座振替依頼書なし"),
    8: Text("the retailer stopped it", "委託者の都合による振替停止"),
    9: Text("another reason", "その他"),
}
TRANSFER_PAYMENT, CARD_RECORD = "transfer-", "CARD-"


def digits(text: str, *, length: int) -> str:
    """The length is fixed, so zeros that Excel dropped can be put back for certain."""
    if not re.fullmatch(f"[0-9]{{1,{length}}}", text):
        raise expected(f"expected up to {length} digits", f"{length}桁以内の数字で入力してください")
    return text.zfill(length)


def _kana(name: str) -> str:
    converted = to_kana(name)
    if not converted or not_kana(converted):
        raise expected(
            "expected the name in kana, as the bank has it: kanji and signs other than ( ) - ."
            " cannot be sent",
            "銀行に届け出たカナで入力してください。漢字と ( ) - . 以外の記号は使えません",
        )
    return converted


def _bank_kana(name: str) -> str:
    converted = to_kana(name)
    if not converted or not_kana(converted) or re.search(r"[().]", converted):
        raise expected(
            "expected kana without kanji or signs; or leave it out, as the code is enough",
            "漢字や記号を含まないカナで入力するか、空欄にしてください",
        )
    return converted


Kana = Annotated[Words, AfterValidator(_kana)]
BankKana = Annotated[Words, AfterValidator(_bank_kana)]
BankCode = Annotated[str, AfterValidator(partial(digits, length=4))]
BranchCode = Annotated[str, AfterValidator(partial(digits, length=3))]
AccountNumber = Annotated[str, AfterValidator(partial(digits, length=7))]
ConsignorCode = Annotated[str, AfterValidator(partial(digits, length=10))]
DebitNumber = Annotated[str, AfterValidator(partial(digits, length=20))]


class AtABank(Fact):
    bank_code: BankCode = Field(title="銀行コード")
    branch_code: BranchCode = Field(title="支店コード")
    account_number: AccountNumber = Field(title="口座番号")
    bank_name: BankKana | None = Field(default=None, title="銀行名カナ")
    branch_name: BankKana | None = Field(default=None, title="支店名カナ")

    @property
    def account(self) -> str:
        return account_name(self.bank_code, self.branch_code, self.account_number)


def account_name(bank: str, branch: str, number: str) -> str:
    return f"{bank}-{branch}-{number.lstrip('0'):0>7}"


class CollectionAccount(AtABank):
    """The retailer as the bank knows it (委託者), and the account that debits are paid into."""

    topic = "collection_account"
    title = "収納口座"
    shelf = "office"
    key = ()

    account_type: Literal["ordinary", "current", "other"] = Field(title="預金種目")
    consignor_code: ConsignorCode = Field(title="委託者コード")
    consignor_name: Kana = Field(title="委託者名")
    remitter_code: ConsignorCode | None = Field(
        default=None,
        title="総合振込の依頼人コード",
        description="For refunds, if the bank gave another code than for debits.",
    )


class BankAccount(AtABank, ContractFact):
    """A customer's account. A later one is dated from the first debit that it serves."""

    topic = "bank_account"
    title = "振替口座"
    shelf = "person"
    key = ("date",)
    dated_by = "date"
    personal = (*AtABank.model_fields, "holder")

    account_type: Literal["ordinary", "current", "tax_reserve", "other"] = Field(title="預金種目")
    holder: Kana = Field(title="口座名義")
    date: Day | None = Field(default=None, title="適用日")
    debit_number: DebitNumber | None = Field(
        default=None,
        title="口座振替の顧客番号",
        description="The fixed 顧客番号 that the bank has registered for this account.",
    )

    @property
    def erased(self) -> bool:
        return not self.account_number


class BankFact(Fact):
    shelf = "bank"


class Debit(NamedTuple):
    contract: str
    yen: int
    repeated_yen: int  # The part that an earlier request asked for: it may bear late interest.
    bills: tuple[int, ...]
    account: int  # The log position of the customer's account or card, whose details stay there.
    new_code: int  # 新規コード
    fixed_number: str | None = None  # Its 顧客番号, if the bank has registered one.
    joined: bool = False  # Billed together with the one before, and so part of the same record.


class DebitRequest(BankFact):
    """What the bank, or the card agent, is asked to collect on one day."""

    topic = "debit_request"
    title = "口座振替の依頼"
    key = ("request",)
    dated_by = "date"

    request: PositiveInteger = Field(title="依頼番号")
    date: Day = Field(title="引落日")
    collection_account: PositiveInteger | None = Field(title="収納口座の記録位置")
    debits: tuple[Debit, ...] = Field(title="振替明細")
    method: RequestMethod = Field(default="direct_debit", title="支払方法")

    def records(self) -> dict[str, dict[str, Debit]]:
        """By what the file calls each record, the debits that it sums, by their references.

        A reference is the request's number and the debit's line. It names the record too, unless
        the bank wants a fixed number. A card's record has a name that a spreadsheet leaves alone.
        """
        records: dict[str, dict[str, Debit]] = {}
        record: dict[str, Debit] = {}
        for line, debit in enumerate(self.debits, 1):
            reference = f"{self.request:010}{line:010}"
            if not debit.joined:
                name = (
                    f"{CARD_RECORD}{self.request}-{line}"
                    if self.method == "credit_card"
                    else reference
                )
                record = records[debit.fixed_number or name] = {}
            record[reference] = debit
        return records


class DebitRequestCancelled(BankFact):
    topic = "debit_request_cancelled"
    title = "口座振替依頼の取消"
    key = ("request",)

    request: PositiveInteger = Field(title="依頼番号")


class DebitResult(BankFact):
    """The bank's answer to one debit. The incidental fields are checked, and not recorded."""

    topic = "debit_result"
    title = "振替・カードの結果"
    key = ("debit",)
    incidental = frozenset({"asked_yen", "month_day", "consignor_code", "debited_account"})

    debit: Name = Field(title="振替の顧客番号")
    result_code: Integer = Field(ge=0, le=9, title="振替結果コード")
    asked_yen: Integer | None = Field(default=None, title="引落金額")
    month_day: Name | None = Field(default=None, title="引落月日")
    consignor_code: Name | None = Field(default=None, title="委託者コード")
    debited_account: Name | None = Field(default=None, title="引落口座")
    agent_code: Name | None = Field(default=None, title="エラーコード")


def failure(code: int) -> Text:
    return FAILURES.get(code) or Text(f"undefined code {code}", f"未定義のコード {code}")


class Remittance(NamedTuple):
    contract: str
    yen: int
    account: int  # As in a debit.


class RefundRequest(BankFact):
    """A 総合振込 that returns credit. Each remittance is recorded as a refund beside it."""

    topic = "refund_request"
    title = "返金振込の依頼"
    key = ("request",)
    dated_by = "date"

    request: PositiveInteger = Field(title="依頼番号")
    date: Day = Field(title="振込指定日")
    collection_account: PositiveInteger = Field(title="収納口座の記録位置")
    remittances: tuple[Remittance, ...] = Field(title="振込明細")

    def by_refund(self) -> dict[str, Remittance]:
        """By the id of each one's refund."""
        lines = enumerate(self.remittances, 1)
        return {f"remittance-{self.request}-{line}": each for line, each in lines}


class Transfer(BankFact):
    """Money that reached the retailer's account, or the bank's cancellation of that."""

    topic = "transfer"
    title = "振込入金"
    key = ("transfer",)
    dated_by = "booking_date"
    personal = ("payer", "edi", "memo")

    transfer: Name = Field(default="", title="振込番号")  # The ledger gives it.
    credited_account: Name | None = Field(default=None, title="入金先口座")
    booking_date: Day = Field(title="勘定日")
    yen: PositiveInteger = Field(title="取引金額")
    value_date: Day | None = Field(default=None, title="起算日")
    payer: Words | None = Field(default=None, title="振込依頼人名")
    payer_code: Name | None = Field(default=None, title="振込依頼人コード")
    edi: Words | None = Field(default=None, title="EDI情報")
    memo: Words | None = Field(default=None, title="摘要内容")
    on_statement: bool = Field(default=False, title="入出金取引明細から")
    other_deposit: bool = Field(default=False, title="振込以外の入金")
    bank_reference: Name | None = Field(default=None, title="照会番号")
    balance: Integer | None = Field(default=None, title="取引後残高")
    from_sheet: bool = Field(default=False, title="CSV明細から")
    opens_file: bool = Field(default=False, title="ファイルの先頭")
    may_repeat: Name | None = Field(default=None, title="重複の疑い")
    cancellation: bool = Field(default=False, title="銀行による取消")
    cancels: Name | None = Field(default=None, title="取り消された振込")


class TransferDismissed(BankFact):
    topic = "transfer_dismissed"
    title = "振込の除外"
    key = ("transfer",)

    transfer: Name = Field(title="振込番号")
    because: Words = Field(title="除外の理由")


def transfer_payments(transfer: Transfer, shares: Mapping[str, int]) -> list[Payment]:
    """One for each contract's share. The ids of a split transfer go on with /2, /3 and so on."""
    return [
        Payment(
            id=TRANSFER_PAYMENT + transfer.transfer + f"/{part}" * (part > 1),
            contract=contract,
            date=transfer.booking_date,
            yen=yen,
        )
        for part, (contract, yen) in enumerate(shares.items(), 1)
    ]


def transfer_of(payment: Payment) -> str | None:
    """The id of the transfer that a payment is a share of."""
    before, found, rest = payment.id.partition(TRANSFER_PAYMENT)
    return rest.partition("/")[0] if found and not before else None

"""Debits and card charges on record: what each request asked for, and what was answered."""

from datetime import date
from typing import NamedTuple

from domain.bank import (
    COLLECTED,
    BankAccount,
    DebitRequest,
    DebitRequestCancelled,
    RequestMethod,
    failure,
)
from domain.events import of_type, stream_name
from domain.ways_to_pay import CardToken
from kenshin.collecting.office import collection_account_at, to_send
from kenshin.errors import ConflictError, NotFoundError
from kenshin.formats.banks.cards import card_file
from kenshin.formats.zengin.requests import debit_file
from kenshin.results.bank import DebitRequestView, DebitStatus, DebitView
from kenshin.store.log import Log, only
from kenshin.store.open_requests import EXCESSIVE
from tariffs.text import Text

_JOINED = (
    "debits LEFT JOIN debit_results USING (reference)"
    " LEFT JOIN debit_cancellations AS cancelled ON cancelled.request = debits.request"
)


class Asked(NamedTuple):
    """One debit of a request."""

    reference: str
    request: int
    method: RequestMethod
    record: str
    contract: str
    yen: int
    repeated_yen: int
    account: int
    code: int | None
    agent_code: str | None
    date: date
    bills: list[int]
    cancelled: bool

    @property
    def status(self) -> DebitStatus:
        """The bank's answer counts even on a cancelled request: the money has moved."""
        if self.code is None:
            return "cancelled" if self.cancelled else "open"
        return "collected" if self.code == COLLECTED else "failed"

    @property
    def failure(self) -> Text | None:
        if not self.code:
            return None
        if self.method == "direct_debit":
            return failure(self.code)
        code = f" {self.agent_code}" if self.agent_code else ""
        return Text(f"the card was declined{code}", f"カード決済不可{code}")

    @property
    def view(self) -> DebitView:
        return DebitView(**self._asdict(), status=self.status, reason=self.failure)


def asked(log: Log, where: str, *parameters: object, limit: int | None = None) -> list[Asked]:
    rows = log.tx.query(
        "SELECT reference, debits.request, method, record, contract, yen, repeated_yen, account,"
        f" code, agent_code, date, bills, cancelled.request FROM {_JOINED} WHERE {where}"
        " ORDER BY reference" + ("" if limit is None else f" LIMIT {limit:d}"),
        *parameters,
    )
    return [
        Asked._make((*plain, date.fromisoformat(day), [*map(int, bills.split())], bool(cancelled)))
        for *plain, day, bills, cancelled in rows
    ]


def listed(
    log: Log,
    *,
    request: int | None,
    contract: str | None,
    failed: bool,
    excessive: bool,
    after: str,
    limit: int | None,
) -> list[DebitView]:
    given = {
        "reference > ?": after,
        "debits.request = ?": request,
        "contract = ?": contract,
        "code <> ?": COLLECTED if failed else None,
        f"closed_at = ? AND contract IN (SELECT contract FROM ({EXCESSIVE}) AS excessive)": (
            0 if excessive else None
        ),
    }
    tests = {test: value for test, value in given.items() if value is not None}
    return [each.view for each in asked(log, " AND ".join(tests), *tests.values(), limit=limit)]


def requests(log: Log, first: int = 1, last: int = 10**10) -> list[DebitRequestView]:
    """Contracts billed together count as one debit, as they do in the file."""
    sums = ", ".join(
        f"count(DISTINCT CASE WHEN {test} THEN record END), sum(CASE WHEN {test} THEN yen ELSE 0 END)"
        for test in ("1 = 1", f"code = {COLLECTED}", f"code <> {COLLECTED}")
    )
    rows = log.tx.query(
        f"SELECT debits.request, date, method, count(cancelled.request), {sums} FROM {_JOINED}"
        " WHERE debits.request BETWEEN ? AND ? GROUP BY debits.request, date, method ORDER BY 1",
        first,
        last,
    )
    return [
        DebitRequestView(
            request=number,
            date=day,
            method=method,
            status="answered" if paid + failed == count else "cancelled" if cancelled else "open",
            debits=count,
            yen=yen,
            collected=paid,
            collected_yen=paid_yen,
            failed=failed,
            failed_yen=failed_yen,
        )
        for number, day, method, cancelled, count, yen, paid, paid_yen, failed, failed_yen in rows
    ]


def view_of_new(request: DebitRequest) -> DebitRequestView:
    return DebitRequestView(
        request=request.request,
        date=request.date,
        method=request.method,
        status="open",
        debits=len(request.records()),
        yen=sum(debit.yen for debit in request.debits),
        collected=0,
        collected_yen=0,
        failed=0,
        failed_yen=0,
    )


def debits_of_new(request: DebitRequest) -> list[DebitView]:
    whole = {"request": request.request, "date": request.date, "method": request.method}
    unanswered = {"status": "open", "code": None, "reason": None}
    return [
        DebitView.model_validate(
            {"reference": reference, "record": record, **each._asdict(), **whole, **unanswered}
        )
        for record, debits in request.records().items()
        for reference, each in debits.items()
    ]


def summary(log: Log, number: int) -> DebitRequestView:
    for found in requests(log, number, number):
        return found
    raise NotFoundError(
        Text(
            f"There is no debit request {number}; `kenshin debits` lists them.",
            f"口座振替の依頼 {number} はありません。",
        )
    )


def recorded(log: Log, number: int) -> DebitRequest:
    stream = stream_name("", "bank", str(number), DebitRequest.topic)
    return of_type(log.read([only(stream)]), DebitRequest)[0].body


def file_to_send(log: Log, number: int) -> bytes:
    if summary(log, number).status == "cancelled":
        raise ConflictError(
            Text(
                f"Request {number} was cancelled, and must not be sent; export a new one.",
                f"依頼 {number} は取り消されているため送れません。新しい依頼を作成してください。",
            )
        )
    request = recorded(log, number)
    positions = [debit.account for debit in request.debits]
    if request.method == "credit_card":
        return card_file(request, to_send(log, CardToken, positions, number))
    ours = collection_account_at(log, request.collection_account)
    return debit_file(request, ours, to_send(log, BankAccount, positions, number))


def cancellation(log: Log, number: int) -> DebitRequestCancelled:
    if (status := summary(log, number).status) != "open":
        raise ConflictError(
            Text(
                f"Request {number} is already {status}: it has no open debit to cancel.",
                f"依頼 {number} には、取り消せる結果待ちの振替がありません。",
            )
        )
    return DebitRequestCancelled(request=number)

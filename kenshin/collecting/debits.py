"""Direct debits on record: what each request asked for, and what the bank answered."""

from datetime import date
from typing import NamedTuple

from domain.bank import (
    COLLECTED,
    BankAccount,
    CollectionAccount,
    DebitRequest,
    DebitRequestCancelled,
    failure,
)
from domain.events import of_type, stream_name
from kenshin.batching import batches
from kenshin.errors import ConflictError, NotFoundError
from kenshin.formats.zengin.debit_file import request_file
from kenshin.results.bank import DebitRequestView, DebitStatus, DebitView
from kenshin.store.log import Log, only
from tariffs.text import Text

_JOINED = (
    "debits LEFT JOIN debit_results USING (reference)"
    " LEFT JOIN debit_cancellations AS cancelled ON cancelled.request = debits.request"
)


class Asked(NamedTuple):
    """One debit of a request."""

    reference: str
    request: int
    contract: str
    yen: int
    repeated_yen: int
    account: int
    code: int | None
    date: date
    bills: list[int]
    cancelled: bool

    @property
    def status(self) -> DebitStatus:
        """The bank's answer counts even on a cancelled request: the money has moved."""
        if self.code is None:
            return "cancelled" if self.cancelled else "open"
        return "collected" if self.code == COLLECTED else "failed"


def asked(log: Log, where: str, *parameters: object, limit: int | None = None) -> list[Asked]:
    rows = log.tx.query(
        "SELECT reference, debits.request, contract, yen, repeated_yen, account, code, date, bills,"
        f" cancelled.request FROM {_JOINED} WHERE {where} ORDER BY reference"
        + ("" if limit is None else f" LIMIT {limit:d}"),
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
    after: str,
    limit: int | None,
) -> list[DebitView]:
    given = {
        "reference > ?": after,
        "debits.request = ?": request,
        "contract = ?": contract,
        "code <> ?": COLLECTED if failed else None,
    }
    tests = {test: value for test, value in given.items() if value is not None}
    return [
        DebitView(
            **each._asdict(), status=each.status, reason=failure(each.code) if each.code else None
        )
        for each in asked(log, " AND ".join(tests), *tests.values(), limit=limit)
    ]


def requests(log: Log, first: int = 1, last: int = 10**10) -> list[DebitRequestView]:
    sums = ", ".join(
        f"count(CASE WHEN {test} THEN 1 END), sum(CASE WHEN {test} THEN yen ELSE 0 END)"
        for test in ("1 = 1", f"code = {COLLECTED}", f"code <> {COLLECTED}")
    )
    rows = log.tx.query(
        f"SELECT debits.request, date, count(cancelled.request), {sums} FROM {_JOINED}"
        " WHERE debits.request BETWEEN ? AND ? GROUP BY debits.request, date ORDER BY 1",
        first,
        last,
    )
    return [
        DebitRequestView(
            request=number,
            date=day,
            status="answered" if paid + failed == count else "cancelled" if cancelled else "open",
            debits=count,
            yen=yen,
            collected=paid,
            collected_yen=paid_yen,
            failed=failed,
            failed_yen=failed_yen,
        )
        for number, day, cancelled, count, yen, paid, paid_yen, failed, failed_yen in rows
    ]


def view_of_new(request: DebitRequest) -> DebitRequestView:
    return DebitRequestView(
        request=request.request,
        date=request.date,
        status="open",
        debits=len(request.debits),
        yen=sum(debit.yen for debit in request.debits),
        collected=0,
        collected_yen=0,
        failed=0,
        failed_yen=0,
    )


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


def accounts_of(
    log: Log, request: DebitRequest
) -> tuple[CollectionAccount, dict[int, BankAccount]]:
    """As they stood when the request was made. The customers' are by their positions."""
    ours = of_type(log.at([request.collection_account]), CollectionAccount)[0].body
    return ours, {
        event.position: event.body
        for positions in batches((debit.account for debit in request.debits), 10_000)
        for event in of_type(log.at_with_details(positions), BankAccount)
    }


def file_to_send(log: Log, number: int) -> bytes:
    if summary(log, number).status == "cancelled":
        raise ConflictError(
            Text(
                f"Request {number} was cancelled, and must not be sent; export a new one.",
                f"依頼 {number} は取り消されているため送れません。新しい依頼を作成してください。",
            )
        )
    request = recorded(log, number)
    ours, theirs = accounts_of(log, request)
    if any(account.erased for account in theirs.values()):
        raise ConflictError(
            Text(
                f"The file of request {number} cannot be written: an account in it was erased.",
                f"依頼 {number} には消去済みの口座があるため、ファイルを作成できません。",
            )
        )
    return request_file(request, ours, theirs)


def cancellation(log: Log, number: int) -> DebitRequestCancelled:
    if (status := summary(log, number).status) != "open":
        raise ConflictError(
            Text(
                f"Request {number} is already {status}: it has no open debit to cancel.",
                f"依頼 {number} には、取り消せる結果待ちの振替がありません。",
            )
        )
    return DebitRequestCancelled(request=number)

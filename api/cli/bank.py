"""export debits, cards and refunds; debits, refunds and sites."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import (
    Contract,
    DryRun,
    OnlyContract,
    Reason,
    argument,
    day_option,
    option,
    out_option,
    wrong_call,
)
from api.cli.output import Answer, columns, counted, print_table, report, say, warn, write_bytes
from api.cli.usage import Section
from api.cli.words import word
from kenshin import Ledger
from kenshin.results.bank import (
    DebitRequestView,
    DebitsRequested,
    LeftOut,
    RefundRequestView,
    SiteView,
)
from tariffs.text import Text

if TYPE_CHECKING:
    from kenshin.collecting.bank import Bank

commands, exports = Commands(Section.COLLECTING), Commands()
debits = commands.group(
    "debits",
    "List the requests for debits and cards, or their answers.",
    "口座振替・カードの依頼と、その結果を一覧にします。",
)
refunds = commands.group(
    "refunds",
    "List the refunds that were written for the bank.",
    "振込のファイルを作成した返金を一覧にします。",
)

Day = Annotated[
    str | None, day_option("The day on which the money moves.", "引落日・請求日・振込日。")
]
Again = Annotated[
    int | None,
    option(
        "Write this earlier request's file again instead.",
        "この番号の依頼のファイルを出力し直します。",
    ),
]
File = Annotated[
    Path | None, out_option("The file to send.", "金融機関や収納代行会社に送るファイル。")
]
Request = Annotated[int, argument("The request's number.", "依頼の番号。")]


@exports.add(
    "Write the 全銀 direct-debit request (口座振替) for what is owed.",
    "未払分の口座振替の依頼ファイル（全銀形式）を作成します。",
    name="debits",
)
def export_debits(
    ledger: Ledger,
    date: Day = None,
    request: Again = None,
    out: File = None,
    dry_run: DryRun = False,
) -> Answer:
    bank, out = ledger.bank, _file_to_write(date, request, out, dry_run)
    if request is not None:
        return _send_debits_again(bank, request, out)
    return _send_debits(bank, bank.request_debits(date or "", dry_run=dry_run), out)


@exports.add(
    "Write the card agent's request, as CSV, for what is owed.",
    "未払分のカード請求の依頼ファイル（CSV）を作成します。",
    name="cards",
)
def export_cards(
    ledger: Ledger,
    date: Day = None,
    request: Again = None,
    out: File = None,
    dry_run: DryRun = False,
) -> Answer:
    bank, out = ledger.bank, _file_to_write(date, request, out, dry_run)
    if request is not None:
        return _send_debits_again(bank, request, out)
    return _send_debits(bank, bank.request_cards(date or "", dry_run=dry_run), out)


@exports.add(
    "Write a 全銀 transfer file (総合振込) for the credit that is due back.",
    "お預かりを返金する総合振込のファイル（全銀形式）を作成します。",
    name="refunds",
)
def export_refunds(
    ledger: Ledger,
    date: Day = None,
    contract: Annotated[
        list[str] | None,
        option(
            "Return this contract's credit. Repeatable.",
            "この契約のお預かりを返金します。複数指定できます。",
        ),
    ] = None,
    request: Again = None,
    out: File = None,
    dry_run: DryRun = False,
) -> Answer:
    bank, out = ledger.bank, _file_to_write(date, request, out, dry_run)
    if request is not None:
        content = bank.refund_file(request)
        warn(_save(bank, content, out) if out else [], report)
        return _refunds([e for e in bank.refund_requests() if e.request == request])
    result = bank.request_refunds(date or "", contracts=contract or (), dry_run=dry_run)
    if made := result.request:
        count = counted(len(made.items), "refund")
        pays = tr(
            f"{count} on {made.date}, {made.yen:,} yen", f"{made.date} に{count}、{made.yen:,}円"
        )
        if out:
            with _if_not_written("refunds", made.request):
                result.warnings += _save(bank, bank.refund_file(made.request), out)
            say(
                tr(
                    f"Refund request {made.request}: {pays}, in {out}.",
                    f"返金 No.{made.request}（{pays}）を {out} に作成しました。",
                )
            )
        else:
            say(tr(f"Would pay {pays}.", f"{pays}を返金する予定です。"))
        print_table(
            columns("contract, yen>", "契約, 返金額"), ((e.contract, e.yen) for e in made.items)
        )
    else:
        say(
            tr(
                "Nothing to return, so no file was written.",
                "返金するものがないため、ファイルは作成していません。",
            )
        )
    print_doubts(result.left_out, result.warnings)
    return result


def _file_to_write(
    date: str | None, request: int | None, out: Path | None, dry_run: bool
) -> Path | None:
    if bool(date) == (request is not None):
        raise wrong_call(
            "give --date for a new request, or --request to write one again",
            "新しい依頼には --date を、出力し直すには --request を指定してください",
        )
    if not (out or dry_run):
        raise wrong_call("give --out, the file to send", "送るファイルを --out で指定してください")
    return None if dry_run else out


def _send_debits(bank: "Bank", result: DebitsRequested, out: Path | None) -> Answer:
    if made := result.request:
        by_card = made.method == "credit_card"
        count = counted(made.debits, "card charge") if by_card else counted(made.debits, "debit")
        asks = tr(
            f"{count} on {made.date}, {made.yen:,} yen",
            f"{made.date} に{word(made.method)}{count}、{made.yen:,}円",
        )
        if out:
            with _if_not_written("cards" if by_card else "debits", made.request):
                result.warnings += _save(bank, bank.debit_file(made.request), out)
            say(
                tr(
                    f"Request {made.request}: {asks}, in {out}.",
                    f"依頼 No.{made.request}（{asks}）を {out} に作成しました。",
                )
            )
        else:
            say(tr(f"Would ask for {asks}.", f"{asks}を依頼する予定です。"))
    else:
        say(
            tr(
                "Nothing to ask for, so no file was written.",
                "依頼する請求がないため、ファイルは作成していません。",
            )
        )
    print_doubts(result.left_out, result.warnings)
    return result


def _send_debits_again(bank: "Bank", request: int, out: Path | None) -> Answer:
    content, warnings = bank.debit_file(request), bank.check_request(request)
    warn(warnings + (_save(bank, content, out) if out else []), report)
    return _requests([e for e in bank.debit_requests() if e.request == request])


def _save(bank: "Bank", content: bytes, out: Path) -> list[Text]:
    if out.is_file():
        return bank.save(content, out)
    write_bytes([content], out)  # It may be a pipe or a device.
    return []


@contextmanager
def _if_not_written(command: str, request: int) -> Iterator[None]:
    try:
        yield
    except OSError:
        again = f"`kenshin export {command} --request {request} --out FILE`"
        report(
            tr(
                f"Request {request} is recorded, but its file is not written. Write it with {again}.",
                f"依頼 No.{request} は記録しましたが、ファイルは作成できていません。{again} で出力してください。",
            )
        )
        raise


def print_doubts(left_out: list[LeftOut], warnings: list[Text]) -> None:
    if left_out:
        say("", tr("Left out:", "対象にしないもの:"))
        print_table(
            columns("contract, yen>, why", "契約, 金額, 理由"),
            ((e.contract, e.yen, e.reason) for e in left_out),
        )
    warn(warnings)


@debits.alone
def list_debits(
    ledger: Ledger,
    request: Annotated[
        int | None, option("List this request's debits.", "この依頼の明細を表示します。")
    ] = None,
    contract: Annotated[
        str | None, option("List this contract's debits.", "この契約の明細を表示します。")
    ] = None,
    failed: Annotated[
        bool, option("List the debits that failed.", "不能になった明細を表示します。", "--failed")
    ] = False,
    excessive: Annotated[
        bool,
        option(
            "List the open debits that ask more than is owed.",
            "結果待ちで、依頼額が未払額を超える明細を表示します。",
            "--excessive",
        ),
    ] = False,
) -> Answer:
    if request is None and contract is None and not (failed or excessive):
        return _requests(ledger.bank.debit_requests())
    found = ledger.bank.debits(
        request=request, contract=contract, failed=failed, excessive=excessive
    )
    print_table(
        columns(
            "request>, date, contract, yen>, status, reason",
            "依頼, 日付, 契約, 金額, 状態, 不能の理由",
        ),
        (
            (
                *(e.request, e.date, e.contract, e.yen, word(e.status)),
                e.reason and tr(f"{e.reason.en} ({e.reason.ja})", e.reason.ja),
            )
            for e in found
        ),
        if_empty=tr("No debit matches.", "該当する明細はありません。"),
    )
    return found


@debits.add(
    "Cancel a request that was not sent. The next one asks for its debts.",
    "送らなかった依頼を取り消します。その請求は次の依頼に含まれます。",
)
def cancel(ledger: Ledger, request: Request, reason: Reason) -> Answer:
    return _requests([ledger.bank.cancel_request(request, reason=reason)])


@commands.add(
    "List the contracts that are billed together with one, the lead first.",
    "おまとめ請求の契約を、代表契約から順に一覧にします。",
)
def sites(ledger: Ledger, contract: Contract) -> Answer:
    found = SiteView.each_of(ledger.bank.sites(contract))
    print_table(
        columns("contract", "契約"),
        ((each.contract,) for each in found),
        if_empty=tr("It is billed alone.", "おまとめ請求の対象ではありません。"),
    )
    return found


def _requests(found: list[DebitRequestView]) -> Answer:
    print_table(
        columns(
            "request>, date, method, status, debits>, yen>, collected yen>, failed>, failed yen>",
            "依頼, 日付, 方法, 状態, 件数, 依頼額, 入金額, 不能の件数, 不能の金額",
        ),
        (
            (
                *(e.request, e.date, word(e.method), word(e.status)),
                *(e.debits, e.yen, e.collected_yen, e.failed, e.failed_yen),
            )
            for e in found
        ),
        if_empty=tr(
            "No requests. `kenshin export debits` makes one.",
            "依頼はありません。`kenshin export debits` で作成します。",
        ),
    )
    return found


@refunds.alone
def list_refunds(ledger: Ledger) -> Answer:
    return _refunds(ledger.bank.refund_requests())


@refunds.add(
    "Cancel refunds that were not paid. The credit is theirs again.",
    "振り込まなかった返金を取り消します。金額はお預かりに戻ります。",
    name="cancel",
)
def cancel_refunds(
    ledger: Ledger, request: Request, reason: Reason, contract: OnlyContract = None
) -> Answer:
    return _refunds([ledger.bank.cancel_refunds(request, reason=reason, contract=contract)])


def _refunds(found: list[RefundRequestView]) -> Answer:
    print_table(
        columns("request>, date, contract, yen>, status", "依頼, 振込日, 契約, 返金額, 状態"),
        (
            (e.request, e.date, i.contract, i.yen, word("cancelled" if i.cancelled else "refunded"))
            for e in found
            for i in e.items
        ),
        if_empty=tr(
            "No requests. `kenshin export refunds` makes one.",
            "返金はありません。`kenshin export refunds` で作成します。",
        ),
    )
    return found

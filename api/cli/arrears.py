"""notices, overdue, notes, pause and resume."""

from pathlib import Path
from typing import Annotated

from api.cli.bank import print_doubts
from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import (
    Contract,
    Date,
    DryRun,
    OnlyContract,
    Out,
    Reason,
    argument,
    day_option,
    option,
    out_option,
    wrong_call,
)
from api.cli.output import (
    Answer,
    columns,
    counted,
    print_table,
    say,
    say_written,
    warn,
    write_bytes,
)
from api.cli.usage import Section
from api.cli.words import word
from kenshin import Ledger
from kenshin.results.arrears import NoteView, NoticeView, Pauses
from kenshin.results.base import Result

commands = Commands(Section.COLLECTING)
notices = commands.group(
    "notices",
    "Write the reminders (督促状) and notices of termination that are due.",
    "送る時期が来た督促状と解除予告通知を作成します。",
)
NoticeDate = Annotated[str, day_option("The notice's date.", "通知の日付。")]


class WrittenLetters(Result):
    file: Path


@notices.alone
def write_notices(
    ledger: Ledger,
    date: Date = None,
    out: Annotated[
        Path | None, option("For the PDFs.", "PDF を入れるフォルダー。", metavar="FOLDER")
    ] = None,
    dry_run: DryRun = False,
) -> Answer:
    if not (out or dry_run):
        raise wrong_call(
            "give --out, the folder for the PDFs, or --dry-run",
            "PDF を入れるフォルダー（--out）か、--dry-run を指定してください",
        )
    result = ledger.arrears.notices(date, out=out, dry_run=dry_run)
    count = counted(len(result.items), "notice")
    if not result.items:
        say(tr("No notice is to go out.", "送る通知はありません。"))
    elif dry_run:
        say(tr(f"Would write {count}.", f"通知{count}を作成する予定です。"))
    else:
        say(tr(f"Wrote {count} to {out}.", f"通知{count}を {out} に作成しました。"))
    if result.items:
        _notices(result.items)
    print_doubts(result.left_out, result.warnings)
    return result


@notices.add("List the notices on record.", "送った通知を一覧にします。", name="list")
def list_notices(
    ledger: Ledger,
    contract: OnlyContract = None,
    date: Annotated[str | None, day_option("Only this day's.", "この日の分に絞ります。")] = None,
) -> Answer:
    return _notices(ledger.arrears.sent(contract, date))


@notices.add(
    "Write a day's notices again, in one PDF.",
    "ある日の通知を、1つの PDF に出力し直します。",
    name="print",
)
def print_notices(
    ledger: Ledger,
    date: NoticeDate,
    out: Annotated[Path, out_option("The PDF.", "出力する PDF。")],
    contract: OnlyContract = None,
) -> Answer:
    write_bytes([ledger.arrears.letters(date, contract)], out)
    say_written(out)
    return WrittenLetters(file=out)


@notices.add(
    "Retract a notice that did not go out, or should not have.",
    "送らなかった通知や、誤って送った通知を取り消します。",
)
def withdraw(ledger: Ledger, contract: Contract, date: NoticeDate, reason: Reason) -> Answer:
    withdrawn = ledger.arrears.withdraw(contract, date, reason=reason)
    say(tr("Withdrawn:", "次の通知を取り消しました。"))
    return _notices(withdrawn)


def _notices(found: list[NoticeView]) -> Answer:
    print_table(
        columns(
            "date, contract, name, kind, yen>, ends",
            "日付, 契約, 契約名義, 種類, 未払額, 解除予定日",
        ),
        ((e.date, e.contract, e.name, word(e.kind), e.yen, e.end_date) for e in found),
        if_empty=tr("No notice is on record.", "送った通知はありません。"),
    )
    return found


@commands.add(
    "List who is overdue, with notices and calls so far. --out writes it as a sheet.",
    "延滞している契約を、これまでの通知・対応とともに一覧にします。--out で CSV に出力します。",
)
def overdue(ledger: Ledger, date: Date = None, out: Out = None) -> Answer:
    found = ledger.arrears.overdue(date)
    if out:
        write_bytes([ledger.arrears.overdue_sheet(date)], out)
        say_written(out)
        return found
    print_table(
        columns(
            "contract, name, phone, overdue>, days>, notice, called, not to chase",
            "契約, 契約名義, 電話番号, 延滞額, 超過日数, 送った通知, 対応記録, 督促しない理由",
        ),
        (
            (
                *(e.contract, e.name, e.phone, e.overdue, e.days_overdue),
                e.last_notice and f"{word(e.last_notice.kind)} {e.last_notice.date}",
                e.last_note and e.last_note.date,
                e.stopped,
            )
            for e in found
        ),
        if_empty=tr("Nobody is overdue.", "延滞はありません。"),
    )
    return found


@commands.add("Note a call on a contract.", "電話などの対応記録を残します。")
def note(
    ledger: Ledger,
    contract: Contract,
    text: Annotated[str, argument("What was said.", "対応の内容。")],
    date: Date = None,
    promised_date: Annotated[
        str | None, day_option("When they promised to pay.", "入金約束日。")
    ] = None,
) -> Answer:
    return _notes([ledger.arrears.note(contract, text, date=date, promised_date=promised_date)])


@commands.add("List the calls noted on a contract.", "契約の対応記録を一覧にします。")
def notes(ledger: Ledger, contract: Contract) -> Answer:
    return _notes(ledger.arrears.notes(contract))


def _notes(found: list[NoteView]) -> Answer:
    erased = tr("(erased)", "（消去済み）")
    print_table(
        columns("date, number>, by, promised, note", "日付, 番号, 担当者, 入金約束日, 内容"),
        ((e.date, e.number, e.by, e.promised_date, e.note or erased) for e in found),
        if_empty=tr("No call is noted.", "対応記録はありません。"),
    )
    return found


@commands.add(
    "Stop a contract's debits, card requests and notices.",
    "契約の回収（口座振替、カード請求、督促）を一時停止します。",
)
def pause(
    ledger: Ledger,
    contract: Contract,
    date: Date = None,
    until: Annotated[
        str | None, day_option("The last day. Default: no end.", "停止の最終日。省略すると無期限。")
    ] = None,
    reason: Annotated[str | None, option("Why, for the log.", "記録に残す理由。")] = None,
) -> Answer:
    return _pauses(ledger.arrears.pause(contract, date=date, until=until, reason=reason))


@commands.add(
    "End a pause, so that collecting goes on from this day.", "一時停止していた回収を再開します。"
)
def resume(ledger: Ledger, contract: Contract, date: Date = None) -> Answer:
    return _pauses(ledger.arrears.resume(contract, date=date))


def _pauses(found: Pauses) -> Answer:
    whose = tr(f"Collection from {found.contract}", f"契約 {found.contract} の回収")
    for each in found.items:
        until = tr(f" through {each.until}", f" {each.until} まで") if each.until else ""
        say(
            tr(
                f"{whose} is paused from {each.date}{until}.",
                f"{whose}は、{each.date} から{until}一時停止です。",
            )
        )
    if not found.items:
        say(tr(f"{whose} is not paused.", f"{whose}は停止していません。"))
    warn(found.warnings)
    return found

"""status, run and its dry run, and accepting what the review flags."""

from pathlib import Path
from typing import Annotated

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import (
    Date,
    DryRun,
    Json,
    OnlyContract,
    Scheduler,
    Workers,
    argument,
    option,
    out_option,
    wrong_call,
)
from api.cli.output import (
    LISTED,
    Answer,
    columns,
    counted,
    print_table,
    say,
    say_how_many_more,
    warn,
    write_bytes,
)
from api.cli.progress import progress_shown
from api.cli.usage import Section
from api.cli.words import fact_type
from kenshin import Ledger
from kenshin.results.review import Acceptance, FlagView
from kenshin.results.runs import HeldContract, MissingIndex, PlannedBill, Preview, RunResult
from tariffs.dates import add_months
from tariffs.text import Text

commands = Commands(Section.BILLING)


@commands.add(
    "Show what is waiting, held and overdue.", "処理待ち、保留、届いていない検針を表示します。"
)
def status(ledger: Ledger, date: Date = None) -> Answer:
    found = ledger.status(date)
    contracts, bills = counted(found.contracts, "contract"), counted(found.bills, "bill")
    pending, waiting = counted(found.pending, "contract"), found.corrections_waiting
    month = found.latest_month
    latest = tr(f", the latest for {month}", f"（最新は {month} 分）") if month else ""
    say(
        tr(
            f"Position {found.position}, head {found.head}",
            f"記録 No.{found.position}、ハッシュ {found.head}",
        ),
        tr(f"{contracts}; {bills}{latest}", f"契約{contracts}、請求{bills}{latest}"),
        tr(
            f"The next run will look at {pending}, {waiting:,} of them for a possible correction",
            f"次の請求処理の対象は契約{pending}です（うち{waiting:,}件は訂正の可能性があります）",
        ),
    )
    _print_holds(found.held, found.missing)
    warn(found.warnings)
    if found.awaited:
        readings = counted(found.overdue_readings, "reading")
        say(tr(f"{readings} overdue:", f"届いていない検針 {readings}:"))
        for each in found.awaited[:LISTED]:
            say(
                tr(
                    f"  {each.contract}, due {each.due_date}",
                    f"  {each.contract}（予定日 {each.due_date}）",
                )
            )
        if (more := found.overdue_readings - LISTED) > 0:
            say(tr(f"  ... and {more:,} more", f"  ほか{more:,}件"))
    return found


@commands.add(
    "Issue the bills and corrections due. A bill is due once its period has closed.",
    "請求処理を行い、請求と訂正を発行します。使用期間が終わった分が対象です。",
)
def run(
    ledger: Ledger,
    date: Date = None,
    dry_run: DryRun = False,
    hold_flagged: Annotated[
        bool,
        option(
            "Flagged bills wait for `kenshin accept`.",
            "要確認の請求は、`kenshin accept` で確認するまで発行しません。",
            "--hold-flagged",
        ),
    ] = False,
    out: Annotated[
        Path | None,
        out_option(
            "With --dry-run, also write it whole as CSV.",
            "--dry-run の結果の全件を CSV にも出力します。",
        ),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> Answer:
    if out and not dry_run:
        raise wrong_call(
            "it writes a preview, so give --dry-run too",
            "発行前の一覧を出力するため、--dry-run も指定してください",
            flag="--out",
        )
    with progress_shown() as progress:
        if dry_run:
            result: RunResult = ledger.preview(
                date,
                workers=workers,
                scheduler=scheduler,
                hold_flagged=hold_flagged,
                limit=None if as_json or out else LISTED,
                progress=progress,
            )
        else:
            result = ledger.run(
                date,
                workers=workers,
                scheduler=scheduler,
                hold_flagged=hold_flagged,
                progress=progress,
            )
    if out and isinstance(result, Preview):
        write_bytes(ledger.review.sheet(result), out)
    print_run(result)
    return result


@commands.add(
    "Record that flagged figures are right. Give the --date of the run that flagged them.",
    "要確認の数値を確認済みにします。--date には、その請求処理の日付を指定します。",
)
def accept(
    ledger: Ledger,
    flags: Annotated[
        list[str],
        argument("As a run lists them.", "請求処理が表示する要確認の ID。", metavar="FLAG..."),
    ],
    reason: Annotated[str, option("What was checked, for the log.", "記録に残す、確認した内容。")],
    date: Date = None,
) -> Answer:
    return _acceptances(ledger.review.accept(flags, why=reason, date=date))


@commands.add(
    "List the flags that were accepted, by whom and why.",
    "確認済みにしたものを、担当者・確認した内容とともに一覧にします。",
)
def acceptances(ledger: Ledger, contract: OnlyContract = None) -> Answer:
    return _acceptances(ledger.review.acceptances(contract))


def _acceptances(accepted: list[Acceptance]) -> Answer:
    for e in accepted:
        say(
            tr(
                f"{e.flag} was accepted by {e.by}: {e.why}",
                f"{e.flag} は {e.by} が確認済みです: {e.why}",
            )
        )
        say(f"  {tr(*e.message)}")
    if not accepted:
        say(tr("No flag has been accepted.", "確認済みにしたものはありません。"))
    return accepted


def print_run(result: RunResult) -> None:
    bills, corrections = counted(result.issued, "bill"), counted(result.corrected, "correction")
    if isinstance(result, Preview):
        _print_preview(result)
        say(
            tr(
                f"A run dated {result.date} would issue {bills} for {result.issued_yen:,} yen and"
                f" {corrections} for {result.corrected_yen:+,} yen. Nothing was written.",
                f"請求日 {result.date} で、請求{bills}（{result.issued_yen:,}円）と"
                f"訂正{corrections}（{result.corrected_yen:+,}円）を発行する予定です。まだ何も記録していません。",
            )
        )
    else:
        say(
            tr(
                f"Issued {bills} and {corrections}, dated {result.date}.",
                f"請求日 {result.date} で、請求{bills}と訂正{corrections}を発行しました。",
            )
        )
    _print_holds(result.held, result.missing)
    warn(result.warnings[:LISTED])
    say_how_many_more(len(result.warnings))
    warn(map(_flagged, result.flags[:LISTED]))
    say_how_many_more(len(result.flags))


def _flagged(flag: FlagView) -> Text:
    bills = counted(flag.bills, "bill")
    reach = "" if flag.contract else tr(f", on {bills}", f"、請求{bills}")
    return Text(
        f"{flag.message.en} (flag {flag.id}{reach})",
        f"{flag.message.ja}（要確認 {flag.id}{reach}）",
    )


def _print_holds(held: list[HeldContract], missing: list[MissingIndex]) -> None:
    if held:
        contracts = counted(len(held), "contract")
        say(tr(f"Held {contracts}:", f"保留中の契約 {contracts}:"))
    for e in held[:LISTED]:
        say(
            tr(
                f"  {e.contract}, from {e.from_date}: {e.reason.en}",
                f"  {e.contract}（{e.from_date} から）: {e.reason.ja}",
            )
        )
    say_how_many_more(len(held))
    if missing:
        say(tr("To record:", "記録が必要なもの:"))
    for each in missing:
        contracts = counted(each.contracts, "contract")
        say(
            tr(
                f"  {each.what.en}, needed by {contracts} ({each.type})",
                f"  {each.what.ja}: 契約{contracts}に必要です（`kenshin template {each.type}`）",
            )
        )


def _print_preview(preview: Preview) -> None:
    _print_planned(tr("New bills", "新しい請求"), preview.bills, preview.issued)
    _print_planned(tr("Corrections", "訂正"), preview.corrections, preview.corrected)
    if preview.causes:
        say(tr("Corrections by cause", "訂正の原因"))
        print_table(
            columns("position>, fact, reason, bills>, yen>", "記録 No., 種類, 理由, 件数, 差額"),
            (
                (
                    str(c.position or ""),
                    fact_type(c.type),
                    c.event and c.event.reason,
                    c.bills,
                    f"{c.yen:+,}",
                )
                for c in preview.causes[:LISTED]
            ),
        )
        say("")
    if preview.entries:
        say(tr("Journal entries that the new calculation posts", "計算規則の更新で計上する仕訳"))
        say(*(f"  {each.date} {each.description}" for each in preview.entries[:LISTED]))
        say_how_many_more(len(preview.entries))
        say("")
    if preview.prices:
        say(tr("Unit prices, in yen", "単価（円）"))
        since = add_months(preview.prices[-1].month, -1)  # A backlog's are in --json and --out.
        print_table(
            columns(
                "month, tariff, line, per, price>, month before>",
                "請求月, 料金表, 明細, 単位, 単価, 前月",
            ),
            (
                (p.month, p.tariff, tr(p.kind, p.label), p.per, p.yen, p.last_yen)
                for p in preview.prices
                if p.month >= since
            ),
        )
        say("")
    if any(each.last_bills for each in preview.totals):
        say(
            tr(
                "New bills, beside the same contracts' month before",
                "合計の前月比（前月は、同じ契約の分）",
            )
        )
        print_table(
            columns(
                "month, bills>, before>, kWh>, before>, yen>, before>",
                "請求月, 件数, 前月, 使用量(kWh), 前月, 請求額, 前月",
            ),
            (
                (t.month, t.bills, t.last_bills, t.kwh, t.last_kwh, t.yen, t.last_yen)
                for t in preview.totals
            ),
        )
        say("")


def _print_planned(title: str, bills: list[PlannedBill], count: int) -> None:
    if bills:
        say(title)
        print_table(
            columns(
                "contract, month, revision>, kWh>, total>, change>",
                "契約, 請求月, 版, 使用量(kWh), 請求額, 差額",
            ),
            (
                (b.contract, b.month, b.revision, b.kwh, b.total, f"{b.change:+,}")
                for b in bills[:LISTED]
            ),
        )
        say_how_many_more(count)
        say("")

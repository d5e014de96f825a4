"""returns, accrue, reconcile and close."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import (
    AsOf,
    DryRun,
    month_argument,
    month_option,
    option,
    out_option,
    wrong_call,
)
from api.cli.output import (
    answer,
    columns,
    counted,
    print_table,
    say,
    say_written,
    warn,
    write_bytes,
)
from api.cli.progress import progress_shown
from api.cli.usage import Section
from kenshin import Ledger
from kenshin.accounting.reconciliation import FIGURES
from kenshin.results.closing import Accrual, MonthClose, Reconciliation, ReturnFigures, Returns
from projections.returns import SUPPLY_NAMES
from tariffs.areas import AREA_NAMES
from tariffs.money import whole

commands = Commands(Section.BOOKS)

CalendarMonth = Annotated[str, month_argument("YYYY-MM.", "対象の月（YYYY-MM）。")]
Sheet = Annotated[
    Path | None,
    out_option("Also write what stands behind the figures, as CSV.", "内訳も CSV で出力します。"),
]


@commands.add(
    "Show the figures for 電力取引報, the levy and the subsidy claim.",
    "電力取引報、再エネ納付金、補助金の申請に使う数値を表示します。",
)
def returns(
    ledger: Ledger,
    month: Annotated[str, month_option("A bill month.", "請求月。")],
    as_of: AsOf = None,
    out: Sheet = None,
) -> Returns:
    found = ledger.books.returns(month, as_of=as_of)
    state = tr("closed", "締め済み") if found.closed else tr("not closed", "締め前")
    _print_figures(
        f"Returns for {month} ({state}), as of position {found.position}",
        f"{month}分の報告（{state}、記録 No.{found.position} の時点）",
        found,
    )
    for each in found.corrections:
        bills = counted(len(each.bills), "bill")
        _print_figures(
            f"\nCorrections to {each.month}, not included above: {bills}",
            f"\n{each.month}分の訂正 {bills}（上の数値には含みません）",
            each,
        )
    if later := ", ".join(each.reported_in for each in found.later_corrections):
        _print_figures(
            f"\n{month} as amended by the corrections reported in {later}",
            f"\n{later} に報告する訂正を反映した{month}分",
            found.amended,
        )
    warn(found.warnings)
    if out:
        write_bytes([ledger.books.returns_sheet(month, as_of=found.position)], out)
        say_written(out)
    return found


def _print_figures(en: str, ja: str, figures: ReturnFigures) -> None:
    say(tr(en, ja))
    print_table(
        columns(
            "area, supply, kWh>, yen>, contracts>, 1,000 kWh>, 1,000 yen>",
            "エリア, 種別, 販売電力量, 販売額, 契約数, 千kWh, 千円",
        ),
        [
            (
                *(AREA_NAMES[row.area], SUPPLY_NAMES[row.supply], row.kwh, row.yen, row.contracts),
                *(whole(row.kwh, over=1000), whole(row.yen, over=1000)),
            )
            for row in figures.sales
        ],
    )
    levy, subsidy, net = figures.levy_payable, figures.subsidy, figures.subsidy_without_tax
    say(
        tr(f"Levy owed to OCCTO: {levy:,} yen without tax.", f"再エネ納付金: {levy:,}円（税抜）"),
        tr(
            f"Subsidy claim: {subsidy:,} yen, or {net:,} without tax.",
            f"国の支援による値引き: {subsidy:,}円（税抜 {net:,}円）",
        ),
    )


@commands.add(
    "Post the usage not yet billed at a month's end. It is reversed the next day.",
    "月末の未検針売上を計上します。翌日付で戻し入れます。",
)
def accrue(
    ledger: Ledger,
    month: CalendarMonth,
    dry_run: DryRun = False,
    reason: Annotated[
        str | None, option("Needed to correct or withdraw one.", "訂正や取消の理由。")
    ] = None,
    withdraw: Annotated[
        bool, option("Take the accrual back.", "計上を取り消します。", "--withdraw")
    ] = False,
    as_of: AsOf = None,
    out: Sheet = None,
) -> Accrual:
    if withdraw and dry_run:
        raise wrong_call(
            "give --withdraw or --dry-run, not both",
            "--withdraw と --dry-run は同時に指定できません",
        )
    if as_of and not dry_run:
        raise wrong_call("--as-of needs --dry-run", "--as-of には --dry-run が必要です")
    with progress_shown() as progress:
        if withdraw:
            found = ledger.books.withdraw_accrual(month, reason=reason or "")
        elif dry_run:
            found = ledger.books.unbilled(month, as_of=as_of, progress=progress)
        else:
            found = ledger.books.accrue(month, reason=reason, progress=progress)
    contracts = counted(found.contracts, "contract")
    say(
        tr(
            f"Unbilled on {found.date}: {found.kwh:,} kWh of {contracts},"
            f" {found.yen:,} yen without tax or the levy.",
            f"{found.date} の未検針分: 契約{contracts}、{found.kwh:,}kWh、"
            f"{found.yen:,}円（消費税と再エネ賦課金を除く）",
        ),
        _state_of(found),
    )
    warn(found.warnings)
    if out:
        write_bytes([ledger.books.unbilled_sheet(month, as_of=found.position)], out)
        say_written(out)
    return found


def _state_of(accrual: Accrual) -> str:
    if accrual.accrued is None and accrual.posted:
        return tr("The accrual is withdrawn.", "計上を取り消しました。")
    if accrual.accrued is None:
        return tr("Nothing is accrued.", "計上はしていません。")
    state = (
        tr("Accrued", "計上しました") if accrual.posted else tr("Already accrued:", "計上済みです")
    )
    return tr(
        f"{state} {accrual.accrued:,} yen, reversed on {accrual.reversal_date}.",
        f"{accrual.accrued:,}円を{state}（戻入は {accrual.reversal_date}）。",
    )


@commands.add(
    "Check a month's receivables in the journal against the accounts. Exits 1 if they differ.",
    "売掛金について、仕訳と契約ごとの残高を照合します。一致しなければ終了コードは 1 です。",
)
def reconcile(ledger: Ledger, month: CalendarMonth) -> Reconciliation:
    with progress_shown() as progress:
        found = ledger.books.reconcile(month, progress=progress)
    _print_reconciliation(found)
    if not found.agrees:
        answer(found)
        raise typer.Exit(1)
    return found


@commands.add(
    "Close a month and all before it, for good. What comes later posts into an open month.",
    "その月までを締めます。元には戻せません。後からの記録は、締めていない月に計上します。",
)
def close(ledger: Ledger, month: CalendarMonth) -> MonthClose:
    with progress_shown() as progress:
        done = ledger.books.close_and_reconcile(month, progress=progress)
    _print_reconciliation(done.reconciliation)
    say(closed_through(done.closed_through))
    return done


def closed_through(month: str | None) -> str:
    if month is None:
        return tr("No month is closed.", "締めた月はありません。")
    return tr(f"The books are closed through {month}.", f"{month} まで締め済みです。")


def _print_reconciliation(found: Reconciliation) -> None:
    sides = columns("journal>, accounts>", "仕訳, 契約ごとの残高")
    print_table(
        [f"売掛金 {found.month}", *sides],
        [
            (tr(*label), getattr(found.journal, name), getattr(found.accounts, name))
            for name, label in FIGURES.items()
        ],
    )
    if found.agrees:
        say(tr("The journal and the accounts agree.", "仕訳と契約ごとの残高は一致しています。"))
    else:
        say(
            tr(
                "The journal and the accounts DO NOT agree; run `kenshin verify`.",
                "仕訳と契約ごとの残高が一致しません。`kenshin verify` で点検してください。",
            ),
            *(f"  {tr(*difference)}" for difference in found.differences),
        )
    if found.contracts:
        rows = [(each.contract, each.journal, each.accounts) for each in found.contracts]
        print_table([tr("contract", "契約"), *sides], rows)
    warn(found.warnings)

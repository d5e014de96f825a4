"""export invoices, and search."""

import sys
from pathlib import Path
from typing import Annotated

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import (
    AllRevisions,
    First,
    Json,
    Last,
    OnlyContract,
    OnlyMonth,
    Scheduler,
    Workers,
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
    report,
    say,
    warn,
    write_bytes,
)
from api.cli.progress import progress_shown
from api.cli.usage import Section
from kenshin import Ledger
from kenshin.errors import NotFoundError
from kenshin.results.invoices import PrintFile, WrittenInvoice, WrittenInvoices
from tariffs.text import Text

commands, exports = Commands(Section.ENQUIRIES), Commands()


@exports.add(
    "Write qualified invoices (適格請求書) as PDFs, and who gets which.\n\n"
    "--from and --to go by the date of issue, so they take in a run's corrections to earlier months.",
    "適格請求書の PDF と、送付先の一覧を出力します。\n\n"
    "--from と --to は請求日で選ぶため、同じ請求処理で発行した過去の月の訂正も含みます。",
)
def invoices(
    ledger: Ledger,
    contract: OnlyContract = None,
    month: OnlyMonth = None,
    first: First = None,
    last: Last = None,
    bill: Annotated[
        int | None, option("One bill, by its number.", "この請求番号の1件だけを出力します。")
    ] = None,
    all_revisions: AllRevisions = False,
    out: Annotated[
        Path | None,
        out_option(
            "A folder; or FILE.pdf for one invoice or a print file. Default: standard output.",
            "出力先のフォルダー。1件だけのときや印刷用は FILE.pdf。省略すると標準出力。",
        ),
    ] = None,
    print_file: Annotated[
        bool,
        option(
            "One PDF for the printer, at --out FILE.pdf.",
            "印刷用に1つの PDF（--out FILE.pdf）にまとめます。",
            "--print-file",
        ),
    ] = False,
    paper_only: Annotated[
        bool,
        option(
            "Leave out the customers who take no paper.",
            "紙の請求書が不要なお客さまを除きます。",
            "--paper-only",
        ),
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> Answer:
    is_folder = bool(out and (out.is_dir() or out.suffix.lower() != ".pdf"))
    if print_file and (is_folder or not out):
        raise wrong_call(
            "--print-file needs --out FILE.pdf", "--print-file には --out FILE.pdf が必要です"
        )
    if paper_only and not (print_file or is_folder):
        raise wrong_call(
            "--paper-only needs --out FOLDER, or --print-file",
            "--paper-only には --out FOLDER か --print-file が必要です",
        )
    if out is None and (as_json or sys.stdout.isatty()):
        raise wrong_call(
            "give --out FOLDER, or --out FILE.pdf for a single invoice",
            "--out FOLDER（1件だけなら --out FILE.pdf）を指定してください",
        )
    issued = ledger.invoices
    numbers = issued.numbers(
        contract=contract,
        month=month,
        bill=bill,
        all_revisions=all_revisions,
        first_date=first,
        last_date=last,
    )
    if not numbers:
        raise NotFoundError(
            Text("No bill matches. `kenshin bills` lists them.", "該当する請求書がありません。")
        )
    result: WrittenInvoices | PrintFile
    if out and (is_folder or print_file):
        with progress_shown() as progress:
            result = (issued.print_file if print_file else issued.mailing)(
                numbers,
                out,
                paper_only=paper_only,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
            )
    elif len(numbers) > 1:
        raise wrong_call(
            f"{len(numbers):,} bills match: give --out FOLDER, add --print-file, or choose one"
            " with --bill",
            f"該当する請求が{len(numbers):,}件あります。--out FOLDER か --print-file を指定するか、"
            "--bill で1件を選んでください",
        )
    else:
        pdf = issued.pdf(numbers[0])
        write_bytes([pdf.content], out)
        result = WrittenInvoices(items=[WrittenInvoice.of(pdf, out or Path())])
    _report_warnings(result)
    if out:
        _say_written(result, out)
    return result


def _report_warnings(result: WrittenInvoices | PrintFile) -> None:
    warnings = result.warnings
    count = result.warning_count if isinstance(result, PrintFile) else len(warnings)
    warn(warnings[:LISTED], report)
    if (more := count - LISTED) > 0:
        report(
            tr(
                f"There are {more:,} more warnings, in the sheet's last column.",
                f"ほかに{more:,}件の注意があります。送付先の一覧の最後の列をご覧ください。",
            )
        )


def _say_written(result: WrittenInvoices | PrintFile, out: Path) -> None:
    if isinstance(result, PrintFile):
        invoices, statements = result.invoices, result.statements
        pages, envelopes = (
            counted(result.pages, "page", "ページ"),
            counted(result.envelopes, "envelope", "通"),
        )
        extent = tr(f": {pages} for {envelopes}", f"（{pages}、封筒{envelopes}）")
    else:
        invoices, statements, extent = len(result.items), len(result.statements), ""
    what = counted(invoices, "invoice")
    if statements:
        what += tr(f" and {counted(statements, 'statement')}", f"とおまとめ請求書{statements:,}件")
    say(tr(f"Wrote {what} to {out}{extent}.", f"請求書{what}を {out} に作成しました{extent}。"))
    if left := result.left_out:
        say(
            tr(
                f"Left out {left:,}: paperless, or settled on the next invoice.",
                f"紙が不要な分と次回の請求書で精算する分、{left:,}件を除きました。",
            )
        )
    if result.sheet:
        say(tr(f"{result.sheet} says who gets which.", f"送付先の一覧は {result.sheet} です。"))


@commands.add(
    "Find issued bills by date, amount and customer (電子帳簿保存法). Ranges include both ends.",
    "発行した請求書を日付・金額・取引先で検索します（電子帳簿保存法）。範囲は両端を含みます。",
)
def search(
    ledger: Ledger,
    first: First = None,
    last: Last = None,
    min_total: Annotated[
        int | None, option("In yen, with tax.", "請求額の下限（税込、円）。")
    ] = None,
    max_total: Annotated[
        int | None, option("In yen, with tax.", "請求額の上限（税込、円）。")
    ] = None,
    customer: Annotated[
        str | None,
        option(
            "Part of a name, past or present, kana, id or supply point.",
            "名義（以前のものも）、カナ、契約番号、供給地点特定番号の一部。",
        ),
    ] = None,
    after: Annotated[
        int, option("The last bill of the page before.", "前のページの最後の請求番号。", min=0)
    ] = 0,
    limit: Annotated[
        int,
        option("List only so many, up to 1,000.", "表示する件数（1,000件まで）。", min=1, max=1000),
    ] = 100,
) -> Answer:
    found = ledger.invoices.search(
        first_date=first,
        last_date=last,
        min_total=min_total,
        max_total=max_total,
        customer=customer,
        after=after,
        limit=limit + 1,
    )
    found, more = found[:limit], found[limit:]
    print_table(
        columns(
            "bill>, date, contract, name, month, rev>, total>, change>",
            "請求番号, 請求日, 契約, 契約名義, 請求月, 版, 請求額, 差額",
        ),
        (
            (str(b.bill), b.date, b.contract, b.name, b.month, b.revision, b.total, b.change)
            for b in found
        ),
        if_empty=tr("No bill matches.", "該当する請求書はありません。"),
    )
    if more:
        rest = f"--after {found[-1].bill}"
        say(tr(f"There are more: add {rest}.", f"続きは {rest} を付けると表示します。"))
    return found

"""demo: the main job from end to end, in a ledger of its own."""

import sys
import tempfile
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from importlib.resources import files
from pathlib import Path
from typing import Annotated

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.layout import print_bill, print_bills, print_dispute, print_why
from api.cli.options import (
    Json,
    option,
)
from api.cli.output import (
    answer,
    columns,
    print_table,
    report,
    say,
    write_bytes,
)
from api.cli.plans import print_comparison
from api.cli.running import print_run
from api.cli.usage import Section
from kenshin import ConflictError, Ledger, StoreError, Upload
from kenshin.formats.facts.tariff_file import packaged_file
from kenshin.importing.sources import Importable
from kenshin.results.base import Result
from tariffs.dates import Period
from tariffs.money import plain
from tariffs.text import Text

commands = Commands(Section.SERVING)

CREDITS = Text(
    """\
Published figures: spot means, to six places, from the Japan Electric Power Exchange (JEPX);
Hokkaido Electric Power's fuel unit prices; the state's renewable levy and subsidy; and the trade
statistics' fuel import prices to 2024-09, as Kyushu Electric Power published them.
Invented: the retailer, its customers, their readings and payments, the capacity price, the
refund notice, the fuel import prices after 2024-09, and the time-of-use tariff with its fuel unit
prices.""",
    """\
公表値: 日本卸電力取引所（JEPX）のスポット価格の平均（小数第6位まで）、北海道電力の燃料費調整単価、
国の再エネ賦課金と値引き単価、2024-09 までの貿易統計の燃料価格（九州電力の公表による）。
架空のもの: 小売事業者、お客さま、その検針と入金、容量拠出金の単価、還元の通知、2024-09 より後の
燃料価格、時間帯別の料金表とその燃料費調整単価。""",
)
# An all-electric home's kWh in each half hour, hour by hour: it heats its water at night.
_A_DAY = "0.2 0.9 0.9 0.9 0.6 0.2 0.4 0.5 0.3 0.1 0.1 0.1 0.2 0.1 0.1 0.1 0.2 0.3 0.5 0.6 0.5 0.4 0.3 0.2"
_AT_HOME = Decimal("0.15")  # More, in each half hour from 09:00 to 17:00 at the weekend.


class DemoResult(Result):
    ledger: Path
    journal: Path
    invoice: Path
    bills: int


@commands.add(
    "Bill, rebill and book four customers. It makes a ledger of its own.",
    "4件のお客さまで、請求・訂正・仕訳の流れをお見せします。専用の台帳を作ります。",
)
def demo(
    out: Annotated[
        Path | None,
        option(
            "A folder for its files. Default: a new temporary one.",
            "ファイルを入れるフォルダー。省略すると一時フォルダー。",
        ),
    ] = None,
    serve: Annotated[
        bool,
        option("Then open the console on it.", "続けて、その台帳で画面を起動します。", "--serve"),
    ] = False,
    port: Annotated[int, option("For --serve.", "--serve のポート番号。", min=0, max=65535)] = 8000,
    as_json: Json = False,
) -> None:
    folder = (out or Path(tempfile.mkdtemp(prefix="kenshin-demo-"))).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "demo.db"
    if path.exists():
        raise ConflictError(
            Text(f"{path} exists; give --out an empty folder.", f"{path} はすでにあります。")
        )
    with Ledger(path, actor="demo") as ledger:
        say(CREDITS)
        _bill(ledger)
        _rebill(ledger)
        answer(_book(ledger, path))
        if serve:
            from api.cli.serving import serve_ledger

            token = ledger.access.create_token("operator", "demo").token
            (report if as_json else say)(
                "", tr(f"Sign in with this token: {token}", f"ログインに使うトークン: {token}")
            )
            sys.stdout.flush()  # In a pipe it would wait until the server stops.
            serve_ledger(ledger, "127.0.0.1", port)


def _record(ledger: Ledger, *names: str, more: Iterable[Importable] = ()) -> None:
    folder = files("api.cli") / "demo_facts"
    uploads = [Upload(name, (folder / name).read_bytes()) for name in names]
    ledger.record([*uploads, *more])


def _time_of_use() -> Iterator[Importable]:
    yield Upload("time-of-use.toml", packaged_file("time-of-use").encode())
    hours = _A_DAY.split()
    for day in Period(date(2024, 12, 15), date(2025, 3, 15)):
        at_home = range(18, 34) if day.weekday() >= 5 else ()
        kwh = (Decimal(hours[slot // 2]) + _AT_HOME * (slot in at_home) for slot in range(48))
        series = ",".join(map(plain, kwh))
        yield {"type": "half_hours", "contract": "T-004", "date": day, "kwh": series}


def _heading(en: str, ja: str) -> None:
    from rich.cells import cell_len

    say("", tr(en, ja), "=" * cell_len(tr(en, ja)))


def _bill(ledger: Ledger) -> None:
    _record(ledger, "published.jsonl", "invented.jsonl", more=_time_of_use())
    for month in (
        "2020-12",
        "2021-01",
        "2021-02",
        "2021-03",
        "2024-12",
        "2025-01",
        "2025-02",
        "2025-03",
    ):
        ledger.run(f"{month}-18")

    _heading(
        "1. The same 350 kWh a month, through the price spike of January 2021",
        "1. 毎月同じ 350 kWh で、2021年1月の市場価格の高騰を迎える",
    )
    print_bills(ledger.bills("H-001"))
    say("")
    print_bill(next(ledger.bills("H-001", "2021-02")))

    _heading("2. From 30 A to 40 A in mid-month", "2. 月の途中で 30 A から 40 A に変更する")
    print_bill(next(ledger.bills("F-002", "2024-12")))

    _heading(
        "3. A capacity-fee refund larger than the bill is carried forward",
        "3. 請求額を超える容量拠出金の還元は、翌月に繰り越す",
    )
    rows = [
        (bill.month, carry.brought_in, carry.granted, carry.used, carry.carried_on, bill.total)
        for bill in ledger.bills("F-003")
        if (carry := bill.carry)
    ]
    print_table(
        columns(
            "month, brought in>, granted>, used>, carried on>, total>",
            "請求月, 前月からの繰越, 今月の還元, 充当, 翌月への繰越, 請求額",
        ),
        rows,
    )

    _heading(
        "4. Leaving in month 18 of 36 costs a cancellation fee",
        "4. 36か月契約の18か月目に解約すると、解約違約金がかかる",
    )
    print_bill(next(ledger.bills("F-003", "2025-03")))

    _heading(
        "5. Time of use, from half hours: the bill, why it changed, and the other plans",
        "5. 30分値による時間帯別料金: 請求、変わった理由、ほかのプランとの比較",
    )
    print_bill(next(ledger.bills("T-004", "2025-02")))
    say("")
    print_why(ledger.why("T-004", "2025-02"))
    say("")
    print_comparison(ledger.compare_plans("T-004", "2025-03-18"))


def _rebill(ledger: Ledger) -> None:
    _heading(
        "6. A misread meter and a late change of capacity: preview, rebill, dispute",
        "6. 誤検針と、遅れて届いた容量変更: 事前の確認、訂正、その経緯",
    )
    _record(ledger, "late.jsonl")
    print_run(ledger.preview("2025-03-25"))
    print_run(ledger.run("2025-03-25"))
    say("")
    print_dispute(ledger.dispute("F-002", "2025-02"))


def _book(ledger: Ledger, path: Path) -> DemoResult:
    _heading("7. Payments, the journal and an invoice", "7. 入金、仕訳、請求書")
    ledger.record(
        {
            "type": "payment",
            "id": f"P-{bill.bill}",
            "contract": bill.contract,
            "date": bill.due_date,
            "yen": bill.total,
        }
        for bill in ledger.bills()
        if bill.total and bill.revision == 1 and bill.month != "2025-03"
    )
    journal = path.with_name("journal.csv")
    write_bytes(ledger.books.export_journal("csv"), journal)
    balance = ledger.books.trial_balance()
    say(
        tr(
            f"The journal balances: {balance.debit:,} yen of debits, {balance.credit:,} of credits.",
            f"仕訳の貸借は一致しています（借方 {balance.debit:,}円、貸方 {balance.credit:,}円）。",
        )
    )
    invoice = path.with_name("invoice.pdf")
    revised = next(ledger.bills("F-002", "2025-02"))
    assert revised.bill
    invoice.write_bytes(ledger.invoices.pdf(revised.bill).content)
    verification = ledger.verify()
    if not verification.ok:
        raise StoreError(verification.faults[0].message)
    say(
        "",
        tr(
            f"Verified {verification.position} events and recalculated {verification.bills} bills.",
            f"記録{verification.position}件を点検し、請求{verification.bills}件を計算し直しました。",
        ),
        tr(f"Ledger:  {path}", f"台帳:   {path}"),
        tr(f"Journal: {journal}", f"仕訳:   {journal}"),
        tr(f"Invoice: {invoice}", f"請求書: {invoice}"),
    )
    return DemoResult(
        ledger=path,
        journal=journal,
        invoice=invoice,
        bills=verification.bills,
    )

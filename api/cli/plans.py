"""plans and quote."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from api.cli.commands import DEFAULT_DB, Commands, open_ledger
from api.cli.language import tr
from api.cli.layout import print_lines
from api.cli.options import (
    Date,
    Month,
    WhatIf,
    argument,
    option,
    wrong_call,
)
from api.cli.output import (
    Answer,
    columns,
    print_table,
    say,
)
from api.cli.usage import Section
from kenshin import Ledger
from kenshin.results.contracts import Comparison
from tariffs.sections import PaymentMethod

commands = Commands(Section.ENQUIRIES)


def _ledger_or_blank(context: typer.Context) -> Ledger:
    """With no ledger named and none here, the packaged tariffs are all that is needed."""
    if context.obj.db or Path(DEFAULT_DB).exists():
        return open_ledger(context)
    folder = context.with_resource(TemporaryDirectory())
    blank = context.with_resource(Ledger(Path(folder) / DEFAULT_DB))
    blank.create()
    return blank


@commands.add(
    "List the plans, or rank them for a contract. It takes its last twelve months of use.",
    "料金プランを一覧にします。契約を指定すると、直近12か月の使用量で安い順に並べます。",
)
def plans(
    context: typer.Context,
    contract: Annotated[
        str | None,
        argument("Rank the plans open to this one.", "この契約が選べるプランを比べます。"),
    ] = None,
    date: Date = None,
) -> Answer:
    if contract:
        comparison = open_ledger(context).compare_plans(contract, date)
        print_comparison(comparison)
        return comparison
    found = _ledger_or_blank(context).plans(date)
    print_table(
        columns(
            "plan, name, capacity, bands, options", "プラン, 名前, 契約容量, 時間帯, オプション"
        ),
        (
            (
                p.plan,
                p.name,
                f"{' '.join(map(str, p.amperes))} {p.unit or tr('none', 'なし')}".strip(),
                " ".join(p.bands),
                " ".join(p.options),
            )
            for p in found
        ),
    )
    return found


def print_comparison(found: Comparison) -> None:
    use, first, last = f"{found.contract}: {found.kwh:,} kWh", found.months[0], found.months[-1]
    say(tr(f"{use} from {first} to {last}", f"{use}（{first}〜{last} 分）"))
    current = tr("current", "現在のプラン")
    print_table(
        columns(
            "plan, name, capacity>, yen>, saving>, contract fee>, ",
            "プラン, 名前, 契約容量, 料金, 安くなる額, 契約手数料, ",
        ),
        (
            (
                *(p.plan, p.name, p.capacity, p.total, p.saving, p.contract_fee or None),
                p.reason or (current if p.current else ""),
            )
            for p in found.plans
        ),
    )
    if (leaving := found.leaving) and (fee := leaving.cancellation_fee):
        say(
            tr(
                f"Leaving on {leaving.date} would cost {fee:,} yen ({leaving.clause})."
                f" It is next free in {leaving.next_free_month}, from {leaving.free_from}.",
                f"{leaving.date} に解約すると、解約違約金は{fee:,}円です（{leaving.clause}）。"
                f"次に解約違約金がかからないのは {leaving.next_free_month}（{leaving.free_from} から）です。",
            )
        )
    elif leaving:
        say(
            tr(
                f"Leaving on {leaving.date} would cost nothing.",
                f"{leaving.date} に解約しても、解約違約金はかかりません。",
            )
        )


def _bands(given: list[str]) -> dict[str, str]:
    bands = {name: kwh for name, _, kwh in (each.rpartition("=") for each in given)}
    if "" in bands or len(bands) < len(given):
        raise wrong_call(
            "give each --band once, as night=120",
            "--band は night=120 の形で、時間帯ごとに1回ずつ指定してください",
        )
    return bands


@commands.add(
    "Price a whole month on any plan, without a contract. --with gives indices not yet recorded.",
    "契約なしで、1か月分の料金を試算します。未記録の単価は --with で渡せます。",
)
def quote(
    context: typer.Context,
    plan: Annotated[
        str, argument("As `kenshin plans` lists it.", "`kenshin plans` が表示するプラン。")
    ],
    month: Month,
    kwh: Annotated[str, option("The month's use.", "1か月の使用量。", metavar="NUMBER")],
    capacity: Annotated[
        str | None,
        option(
            "In the plan's unit: 30 or 30A.",
            "プランの単位での契約容量（30 か 30A）。",
            metavar="NUMBER",
        ),
    ] = None,
    reading_day: Annotated[
        int, option("The day of the month, 1 to 31.", "検針日（1〜31）。", min=1, max=31)
    ] = 15,
    power_factor: Annotated[
        str | None, option("For a plan that goes by it.", "力率。", metavar="PERCENT")
    ] = None,
    load_factor: Annotated[
        str | None, option("For a plan that goes by it.", "負荷率。", metavar="PERCENT")
    ] = None,
    paper_statement: Annotated[
        bool,
        option(
            "With the fee for a paper statement.",
            "紙の明細の手数料を含めます。",
            "--paper-statement",
        ),
    ] = False,
    band: Annotated[
        list[str] | None,
        option(
            "A time-of-use band's share of --kwh. Repeatable.",
            "--kwh のうち、時間帯ごとの使用量。複数指定できます。",
            metavar="NAME=KWH",
        ),
    ] = None,
    options: Annotated[
        list[str] | None,
        option(
            "One of the plan's options. Repeatable.",
            "プランのオプション。複数指定できます。",
            "--option",
        ),
    ] = None,
    payment_method: Annotated[
        PaymentMethod | None,
        option("For a discount that goes by it.", "支払方法。割引の判定に使います。"),
    ] = None,
    bill_number: Annotated[
        int,
        option(
            "Which of a contract's bills, for a discount that ends.",
            "何回目の請求か。期間限定の割引の判定に使います。",
            min=1,
        ),
    ] = 1,
    what_if: WhatIf = None,
) -> Answer:
    ledger = _ledger_or_blank(context)
    if capacity:
        unit = next((each.unit for each in ledger.plans() if each.plan == plan), None)
        capacity = capacity.removesuffix(unit or "")
    found = ledger.quote(
        plan,
        month,
        kwh,
        capacity=capacity,
        reading_day=reading_day,
        power_factor=power_factor,
        load_factor=load_factor,
        paper_statement=paper_statement,
        bands_kwh=_bands(band or []),
        options=options or (),
        payment_method=payment_method,
        bill_number=bill_number,
        what_if=what_if or (),
    )
    days = tr(f"{found.from_date} to {found.to_date}", f"{found.from_date}〜{found.to_date}")
    say(f"{found.plan_name}, {found.month}: {days}, {found.kwh:,} kWh", *found.notes, "")
    print_lines(found.lines, total=found.total, tax=found.tax, tax_percent=found.tax_percent)
    return found

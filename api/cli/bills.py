"""Looking into bills and contracts: lists, explanations, disputes and timelines."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.layout import describe, print_bill, print_bills, print_dispute, print_why
from api.cli.options import (
    AllRevisions,
    AsOf,
    Contract,
    Csv,
    Json,
    Month,
    OnlyContract,
    OnlyMonth,
    Out,
    WhatIf,
    argument,
    option,
    wrong_call,
)
from api.cli.output import (
    Answer,
    columns,
    print_json,
    print_table,
    report,
    say,
    write_bytes,
)
from api.cli.usage import Section
from kenshin import Ledger
from kenshin.results.bills import BillView
from kenshin.results.insight import HALF_HOUR_HEADERS
from tariffs.dates import month_in_japanese
from tariffs.lines import LABELS

# Newer kinds of line go last, so that a sheet's formulas keep their columns.
_COLUMNS = sorted(LABELS, key=lambda kind: kind in ("market", "surcharge", "discount"))

commands = Commands(Section.ENQUIRIES)


@commands.add(
    "List the current bills, by contract and month.",
    "請求（最新の版）を、契約・請求月の順に一覧にします。",
)
def bills(
    ledger: Ledger,
    contract: OnlyContract = None,
    month: OnlyMonth = None,
    as_of: AsOf = None,
    all_revisions: AllRevisions = False,
    as_csv: Csv = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    _check_one_form(as_csv, as_json)
    found = ledger.bills(contract, month, as_of=as_of, all_revisions=all_revisions)
    if as_json:
        print_json(found, out)
    elif as_csv or out:
        _write_sheet(_sheet(found), out)
    else:
        print_bills(found)


def _check_one_form(as_csv: bool, as_json: bool) -> None:
    if as_csv and as_json:
        raise wrong_call("give --csv or --json, not both", "--csv と --json は同時に指定できません")


def _write_sheet(rows: Iterable[Sequence[object]], out: Path | None) -> None:
    from kenshin.formats.sheets.sheets_out import csv_for_excel

    write_bytes(csv_for_excel(rows), out)


def _sheet(found: Iterable[BillView]) -> Iterator[list[object]]:
    about = [
        "請求番号",
        "契約番号",
        "請求月",
        "版",
        "料金プラン",
        "前回検針日",
        "今回検針日",
        "使用量(kWh)",
    ]
    yield [
        *about,
        "請求額",
        "うち消費税",
        "前版との差額",
        "請求日",
        "支払期日",
        *(LABELS[kind] for kind in _COLUMNS),
    ]
    for b in found:
        # Excel would turn 2024-05 into May-24.
        month = b.month and f"{month_in_japanese(b.month)}分"
        amounts = [sum(line.amount for line in b.lines if line.kind == kind) for kind in _COLUMNS]
        yield [
            b.bill,
            b.contract,
            month,
            b.revision,
            b.plan_name,
            b.from_date,
            b.to_date,
            b.kwh,
            b.total,
            b.tax,
            b.change,
            b.date,
            b.due_date,
            *amounts,
        ]


@commands.add(
    "Show each line's clause, arithmetic and source events.",
    "請求の明細ごとに、条項・計算式・元の記録を表示します。",
)
def explain(ledger: Ledger, contract: Contract, month: Month, as_of: AsOf = None) -> Answer:
    found = ledger.explain(contract, month, as_of=as_of)
    print_bill(found)
    return found


@commands.add(
    "Explain any revision, or one-off charges, by number.",
    "請求番号で、過去の版や臨時の請求の内訳を表示します。",
)
def bill(
    ledger: Ledger, number: Annotated[int, argument("The bill's number.", "請求番号。", min=1)]
) -> Answer:
    found = ledger.bill(number)
    print_bill(found)
    return found


@commands.add(
    "Calculate a bill afresh, with any what-if facts. Writes nothing.",
    "請求を計算し直します。--with で条件を変えて試算できます。何も記録しません。",
)
def replay(
    ledger: Ledger, contract: Contract, month: Month, as_of: AsOf = None, what_if: WhatIf = None
) -> Answer:
    found = ledger.replay(contract, month, as_of=as_of, what_if=what_if or ())
    print_bill(found)
    return found


@commands.add(
    "Show a bill's revisions, and the yen that each fact moved.",
    "請求の訂正の経緯と、原因ごとの差額を表示します。",
)
def dispute(ledger: Ledger, contract: Contract, month: Month) -> Answer:
    found = ledger.dispute(contract, month)
    print_dispute(found)
    return found


@commands.add(
    "Say why a bill differs from last month's and last year's.",
    "請求額が前月・前年同月と違う理由を表示します。",
)
def why(ledger: Ledger, contract: Contract, month: Month, as_of: AsOf = None) -> Answer:
    found = ledger.why(contract, month, as_of=as_of)
    print_why(found)
    return found


@commands.add(
    "List a bill's half hours, each with its band or its market price.",
    "請求の30分値を、時間帯や市場価格とともに一覧にします。",
)
def half_hours(
    ledger: Ledger,
    contract: Contract,
    month: Month,
    as_of: AsOf = None,
    as_csv: Csv = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    _check_one_form(as_csv, as_json)
    found = ledger.half_hours(contract, month, as_of=as_of)
    if as_json:
        print_json(found, out)
    elif as_csv or out:
        _write_sheet([HALF_HOUR_HEADERS, *found.rows()], out)
    elif found.half_hours:
        headers = columns(
            "start, kWh>, band, JEPX>, unit>, yen>",
            "開始日時, 使用量(kWh), 時間帯, 市場価格, 単価, 金額",
        )
        print_table(headers, found.rows())
        say(*filter(None, [found.note]))
    else:
        say(
            tr(
                f"{found.contract} had no half hours for {found.month} when that bill was rated.",
                f"契約 {found.contract} の {found.month} 分には、計算した時点で30分値がありませんでした。",
            )
        )


@commands.add(
    "List a contract's events. Each says when it took effect, and who recorded it when and why.",
    "契約の履歴を表示します。適用日と、記録した日時・担当者・理由がわかります。",
)
def timeline(ledger: Ledger, contract: Contract, as_of: AsOf = None) -> Answer:
    events = ledger.timeline(contract, as_of=as_of)
    say(*map(describe, events))
    return events


@commands.add(
    "List the recorded indices of a type, with their corrections.",
    "記録した単価や指標を、訂正も含めて種類ごとに一覧にします。",
)
def published(
    ledger: Ledger,
    kind: Annotated[
        str,
        argument(
            "As `kenshin template` lists it.", "`kenshin template` が表示する種類。", metavar="TYPE"
        ),
    ],
) -> Answer:
    events = ledger.published(kind)
    say(*map(describe, events) if events else [tr("None is recorded.", "記録はありません。")])
    return events


@commands.add("Find contracts.", "契約を検索します。")
def contracts(
    ledger: Ledger,
    search: Annotated[
        str,
        argument(
            "Part of a name, kana, id or supply point.",
            "名義、カナ、契約番号、供給地点特定番号の一部。",
        ),
    ] = "",
    limit: Annotated[
        int, option("List only so many.", "表示する件数。", min=1, max=10_000_000)
    ] = 100,
) -> Answer:
    found = ledger.contracts(search, limit=limit + 1)
    found, more = found[:limit], found[limit:]
    print_table(
        columns(
            "contract, name, plan, start, end, supply point",
            "契約, 契約名義, 料金プラン, 開始日, 終了日, 供給地点特定番号",
        ),
        ((c.contract, c.name, c.plan, c.start_date, c.end_date, c.supply_point) for c in found),
        if_empty=tr("No contract matches.", "該当する契約はありません。"),
    )
    if more:
        report(
            tr(
                f"There are more than {limit:,}: narrow the search, or raise --limit.",
                f"{limit:,}件を超えています。条件を絞るか、--limit を増やしてください。",
            )
        )
    return found

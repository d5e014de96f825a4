"""What stands behind a return or an accrual, as a sheet for Excel. It names no customer."""

from collections.abc import Iterable

from kenshin.formats.sheets.sheets_out import csv_for_excel
from kenshin.results.closing import ReturnLine, UnbilledLine
from projections.returns import SUPPLY_NAMES
from projections.unbilled import Method
from tariffs.areas import AREA_NAMES
from tariffs.dates import Month, month_in_japanese

_RETURN_HEADERS = """区分 報告月 請求月 契約番号 請求書番号 版 請求日 エリア 種別 税率(%) 契約数
    使用量(kWh) 電気料金(税込・賦課金を除く) 使用量×賦課金単価 賦課金の減免額 賦課金の請求額
    支援による値引き 値引きの仕訳計上額"""
_UNBILLED_HEADERS = """契約番号 初日 末日 日数 実測のある日数 見積りの方法 使用量(kWh)
    1日あたりの基本料金(税抜) 1kWhあたりの単価(税抜) 金額(税抜)"""
METHOD_NAMES: dict[Method, str] = {
    "metered": "検針済み",
    "half_hours": "30分値",
    "partly_half_hours": "30分値と1日平均",
    "daily_mean": "1日平均",
    "other_contracts": "ほかの契約の平均",
}


def returns_sheet(lines: Iterable[ReturnLine], month: Month) -> bytes:
    def row(line: ReturnLine) -> list[object]:
        part = "過月分の訂正" if line.month != month else "当月分"
        return [
            part if line.reported_in == month else "後の月で報告する訂正",
            *(f"{month_in_japanese(each)}分" for each in (line.reported_in, line.month)),
            *(line.contract, line.bill, line.revision, line.date),
            *(AREA_NAMES[line.area], SUPPLY_NAMES[line.supply], line.tax_percent),
            *(line.contracts, line.kwh, line.charge),
            *(line.levy, line.levy_reduction, line.levy_billed, line.subsidy, line.subsidy_booked),
        ]

    return b"".join(csv_for_excel([_RETURN_HEADERS.split(), *map(row, lines)]))


def unbilled_sheet(lines: Iterable[UnbilledLine]) -> bytes:
    rows = (
        [
            *(line.contract, line.from_date, line.last_date, line.days, line.measured_days),
            *(METHOD_NAMES[line.method], line.kwh, line.yen_a_day, line.yen_a_kwh, line.yen),
        ]
        for line in lines
    )
    return b"".join(csv_for_excel([_UNBILLED_HEADERS.split(), *rows]))

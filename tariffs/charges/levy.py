"""再生可能エネルギー発電促進賦課金, and its reduction (減免) for a certified site."""

from msgspec.structs import replace

from tariffs.dates import Month, levy_year
from tariffs.fields import Words
from tariffs.indices import Indices, UnitPrice, lacking
from tariffs.lines import LABELS, Line, remembered
from tariffs.money import YEN, ZERO, cut
from tariffs.sections import Rule
from tariffs.usage import Reduction


class Levy(Rule):
    reduction_clause: Words


def price(indices: Indices, month: Month) -> UnitPrice:
    year = levy_year(month)
    if (found := indices.levy(year)) is None:
        raise lacking(
            "levy", f"renewable levy for {year}", f"{year}年度の再エネ賦課金単価", year=year
        )
    return UnitPrice(found.value, (found.source,), f"{year}年度単価")


@remembered
def lines(
    rule: Levy, unit: UnitPrice, kwh: int, least_kwh: int, reduction: Reduction | None
) -> tuple[Line, ...]:
    if kwh < least_kwh:
        kwh = least_kwh
        unit = replace(unit, basis=f"{unit.basis}。最低料金に含まれる {kwh}kWh 分を申し受けます")
    yen = cut(kwh * unit.yen, YEN)
    levy = unit.line("levy", yen + ZERO, rule.clause, f"{kwh}kWh × {unit}（円未満切捨て）")
    if not reduction:
        return (levy,)
    return levy, Line(
        "levy_reduction",
        LABELS["levy_reduction"],
        ZERO - cut(yen * reduction.percent, YEN, over=100),
        rule.reduction_clause,
        f"{yen:,}円 × -{reduction.percent}%（円未満切捨て）",
        (reduction.source,),
    )

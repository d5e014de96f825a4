"""市場連動料金: each half hour's kWh at that half hour's JEPX price."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Literal, Self, TypeAlias, cast

from msgspec import Struct
from pydantic import Field, model_validator

from tariffs.areas import SPOT_AREA_NAMES, Area, SpotArea
from tariffs.arrays import Integers, np
from tariffs.dates import Period, half_hour_of
from tariffs.fields import Percent, Quantity
from tariffs.indices import Indices, UnpricedError, lacking
from tariffs.lines import LABELS, Line, remembered
from tariffs.load import Load
from tariffs.money import SEN, cut, plain, to_sen
from tariffs.sections import Rule, wrong
from tariffs.text import Text

SpotPrice: TypeAlias = Literal["area", "system"]
Loss = Annotated[Percent, Field(lt=100)]
DEAREST_SHOWN = 3
_FITS_INT64 = 2**21  # Sen. With half hours under 10**9 Wh, a period's sum then cannot overflow.


class Spot(Rule):
    loss_percent: Loss = Decimal(0)
    floor: Quantity | None = None
    cap: Quantity | None = None
    price: SpotPrice = "area"

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            raise wrong("floor", "floor must not be above cap", "floor は cap 以下にしてください")
        return self


def spot_area(price: SpotPrice, area: Area) -> SpotArea:
    """A tariff of 沖縄 that asks for its area's price is refused when it is read."""
    return "system" if price == "system" else cast(SpotArea, area)


class Units(Struct, frozen=True):
    """What a kWh costs in each half hour of some days."""

    rule: Spot
    days: Period
    prices: tuple[Decimal, ...]  # As JEPX published them.
    sen: Integers
    dearest: tuple[tuple[int, str], ...]  # Sen and time, the dearest first.
    formula: str
    sources: tuple[int, ...]


@remembered
def _sen(rule: Spot, price: Decimal, tax_percent: int) -> int:
    held = max(price, rule.floor or 0)
    held = held if rule.cap is None else min(held, rule.cap)
    return int(cut(Decimal(held) * (100 + tax_percent), over=100 - rule.loss_percent) / SEN)


def _prices_of(indices: Indices, area: SpotArea, day: date) -> tuple[list[Decimal], int]:
    name, found = SPOT_AREA_NAMES[area], indices.spot_day(area, day)
    if found is None:
        raise lacking(
            "spot_average",
            f"{name} half-hourly spot prices from {day}",
            f"{name}の {day} からの30分ごとのスポット価格",
        )
    if None in found.prices:
        when = half_hour_of(day, found.prices.index(None))
        raise UnpricedError(
            Text(
                f"JEPX has no {name} price for {when}; correct that month's prices with the one"
                " that the supply terms give instead",
                f"{name}の {when} のスポット価格がありません。約款が定める代わりの価格で、"
                "その月の価格を訂正してください",
            )
        )
    return cast(list[Decimal], found.prices), found.source


@lru_cache(maxsize=512)  # Contracts that are read on the same days share them.
def units_of(rule: Spot, indices: Indices, area: Area, days: Period, tax_percent: int) -> Units:
    priced_as = spot_area(rule.price, area)
    by_day = [_prices_of(indices, priced_as, day) for day in days]
    prices = tuple(price for of_day, _ in by_day for price in of_day)
    sen = [_sen(rule, price, tax_percent) for price in prices]
    dearest = sorted(range(len(sen)), key=sen.__getitem__, reverse=True)[:DEAREST_SHOWN]
    name = "システムプライス" if priced_as == "system" else "エリアプライス"
    limits = (("下限", rule.floor), ("上限", rule.cap))
    held = "、".join(f"{limit} {yen}円" for limit, yen in limits if yen is not None)
    return Units(
        rule,
        days,
        prices,
        np.array(sen, dtype=np.int64 if max(sen) < _FITS_INT64 else object),
        tuple((sen[at], half_hour_of(days.start_date, at)) for at in dearest),
        f"{name}{f'（{held}）' if held else ''} ÷ (1 − {rule.loss_percent}%)"
        f" × {100 + tax_percent}%（銭未満切捨て）",
        tuple(dict.fromkeys(source for _, source in by_day)),
    )


def line(priced: Sequence[Units], load: Load, places: int) -> Line:
    """One line for the period, though its parts may have different terms."""
    sen = used = 0
    for units in priced:
        during = load.during(units.days)
        sen, used = sen + int(during.dot(units.sen)), used + int(during.sum())
    amount, step = to_sen(sen * load.times * SEN, over=load.over)
    if not load.measured:
        shown = f"各コマの単価の合計 {sen * SEN:,}円 × {load.times}kWh ÷ {load.over}コマ"
    else:
        shown = f"各コマの料金の合計 {Decimal(plain((sen * SEN).scaleb(-places))):,}円"
        if load.note:
            shown += f" × {load.times}kWh ÷ {plain(Decimal(load.over).scaleb(-places))}kWh"
    dearest = sorted([each for units in priced for each in units.dearest], key=lambda e: -e[0])
    basis = (
        f"コマ（30分）ごとの単価は {'、改定後は '.join(dict.fromkeys([u.formula for u in priced]))}。"
        f"使用量で加重した平均単価は {cut(sen * SEN, over=used or 1)}円。単価の高いコマ: "
        + "、".join([f"{when} {top * SEN}円" for top, when in dearest[:DEAREST_SHOWN]])
    )
    sources = tuple(dict.fromkeys([source for units in priced for source in units.sources]))
    clause = priced[-1].rule.clause
    return Line("market", LABELS["market"], amount, clause, shown + step, sources, basis)

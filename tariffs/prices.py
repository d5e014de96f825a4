"""A tariff's unit prices for one bill month, worked out once for all its contracts."""

from decimal import Decimal

from msgspec import Struct

from tariffs.areas import AREA_NAMES
from tariffs.dates import Month, levy_year
from tariffs.indices import Figure, ImportPrices, Indices, Missing, Spot
from tariffs.model import CapacityFee, Fuel, FuelFormula, Procurement, Tariff
from tariffs.money import ROUNDING_NAMES, ROUNDINGS, YEN, half_up, plain, whole
from tariffs.text import Text


class UnitPrice(Struct, frozen=True):
    """yen ÷ over for each kWh or kW. `over` keeps a mean exact."""

    yen: Decimal
    shown: str
    sources: tuple[int, ...]
    basis: str = ""
    over: int = 1


class PriceSheet(Struct, frozen=True, kw_only=True, eq=False):
    """None where the tariff, or the month, has no such charge."""

    tariff: Tariff
    fuel: UnitPrice | None
    procurement: UnitPrice | None
    subsidy: UnitPrice | None
    capacity: UnitPrice | None
    reconciliations: tuple[UnitPrice, ...]
    levy: UnitPrice


def price_sheet(tariff: Tariff, month: Month, indices: Indices) -> PriceSheet | list[Missing]:
    """The month's prices, or everything that must be recorded first."""
    missing = _missing(tariff, month, indices)
    if missing:
        return missing
    assert indices.levy
    year = levy_year(month)
    procurement = tariff.procurement if _applies(tariff.procurement, month) else None
    capacity = indices.capacity_price if _applies(tariff.capacity_fee, month) else None
    notices = indices.reconciliations if tariff.capacity_fee else ()
    return PriceSheet(
        tariff=tariff,
        fuel=_fuel(tariff, tariff.fuel, indices) if tariff.fuel else None,
        procurement=_procurement(procurement, indices) if procurement else None,
        subsidy=_published(indices.subsidy) if indices.subsidy else None,
        capacity=_published(capacity, f"{year}年度単価") if capacity else None,
        reconciliations=tuple(_published(unit, f"{day} の通知") for day, unit in notices),
        levy=_published(indices.levy, f"{year}年度単価"),
    )


def _applies(rule: Procurement | CapacityFee | None, month: Month) -> bool:
    return rule is not None and month >= (rule.from_month or "")


def _published(figure: Figure, basis: str = "") -> UnitPrice:
    return UnitPrice(figure.value, f"{figure.value:,}円", (figure.source,), basis)


def _missing(tariff: Tariff, month: Month, indices: Indices) -> list[Missing]:
    area, year = AREA_NAMES[tariff.area], levy_year(month)
    formula = tariff.fuel.formula if tariff.fuel else None
    by_utility = tariff.fuel is not None and formula is None
    missing = []

    def lacks(fact_type: str, en: str, ja: str) -> None:
        missing.append(Missing(Text(en, ja), fact_type))

    if (_applies(tariff.procurement, month) or (formula and formula.delta)) and not indices.spot:
        when = indices.spot_month
        lacks("spot_average", f"{area} spot mean for {when}", f"{area}の{when}のスポット価格")
    if formula and not indices.import_prices:
        when = indices.window_end
        lacks(
            "fuel_prices",
            f"fuel import prices for the window ending {when}",
            f"{when}までの3か月の平均燃料価格",
        )
    if by_utility and not indices.utility_fuel:
        lacks(
            "fuel_unit_price",
            f"{area} fuel unit price for {month}",
            f"{area}の{month}分の燃料費調整単価",
        )
    if by_utility and indices.utility_fuel_includes_subsidy and not indices.subsidy:
        lacks("subsidy", f"subsidy for {month}", f"{month}分の国の値引き単価")
    if _applies(tariff.capacity_fee, month) and not indices.capacity_price:
        lacks(
            "capacity_price",
            f"{tariff.id} capacity price for {year}",
            f"{tariff.name}の{year}年度の供給能力維持費単価",
        )
    if not indices.levy:
        lacks("levy", f"renewable levy for {year}", f"{year}年度の再エネ賦課金単価")
    return missing


def _fuel(tariff: Tariff, fuel: Fuel, indices: Indices) -> UnitPrice:
    if fuel.formula:
        assert indices.import_prices
        return _fuel_by_formula(tariff, fuel.formula, indices.import_prices, indices.spot)
    assert indices.utility_fuel
    unit, subsidy = indices.utility_fuel, indices.subsidy
    basis = f"{AREA_NAMES[tariff.area]}電力の公表単価"
    if not (indices.utility_fuel_includes_subsidy and subsidy):
        return _published(unit, basis)
    # The subsidy has a line of its own, so it must not come off here as well.
    yen = unit.value + subsidy.value
    basis += f" {unit.value}円に、差引き済みの国の値引き {subsidy.value}円を戻した単価"
    return UnitPrice(yen, f"{yen}円", (unit.source, subsidy.source), basis)


def _fuel_by_formula(
    tariff: Tariff, formula: FuelFormula, prices: ImportPrices, spot: Spot | None
) -> UnitPrice:
    constants = formula.constants[tariff.area]
    fuels = [
        ("原油", half_up(prices.crude, YEN), constants.crude),
        ("LNG", half_up(prices.lng, YEN), constants.lng),
        ("石炭", half_up(prices.coal, YEN), constants.coal),
    ]
    mean = Decimal(100 * whole(sum(price * weight for _, price, weight in fuels), over=100))
    weighted = " + ".join(f"{name}{price:,} × {weight}" for name, price, weight in fuels if weight)
    basis = f"平均燃料価格 {weighted} → {mean:,}円"
    if formula.cap is not None and mean > formula.cap:
        mean = formula.cap
        basis += f"（上限 {mean:,}円）"
    basis += f"。単価 ({mean:,} − {constants.base_price:,}) × {constants.base_unit} ÷ 1,000"
    thousandths = (mean - constants.base_price) * constants.base_unit
    sources: tuple[int, ...] = (prices.source,)
    delta_basis = ""
    if formula.delta:
        assert spot
        day = spot.all_day
        band = [band for band in formula.delta if day.total >= band.at_least * day.slots][-1]
        delta = band.refund if thousandths < 0 else band.charge
        thousandths *= delta
        basis += f" × δ{delta}"
        delta_basis = f"。δは24時間平均 {day}による"
        sources += (spot.source,)
    yen = ROUNDINGS[formula.rounding](thousandths, over=1000)
    basis += f"（銭未満{ROUNDING_NAMES[formula.rounding]}）{delta_basis}"
    return UnitPrice(yen, f"{yen}円", sources, basis)


def _procurement(rule: Procurement, indices: Indices) -> UnitPrice | None:
    assert indices.spot
    mean = indices.spot.afternoon
    if mean.total > rule.charge_above * mean.slots:
        threshold = rule.charge_above
    elif mean.total < rule.refund_below * mean.slots:
        threshold = rule.refund_below
    else:
        return None
    shown = f"{mean.total}円" if mean.slots == 1 else f"{plain(mean.total)}円 ÷ {mean.slots}"
    return UnitPrice(
        yen=mean.total - threshold * mean.slots,
        over=mean.slots,
        shown=f"({shown} − {threshold}円)",
        sources=(indices.spot.source,),
        basis=f"{indices.spot_month}の13〜22時のエリアプライス平均 {mean}",
    )

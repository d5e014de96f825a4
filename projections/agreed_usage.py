"""使用電力量の協定: the kWh that stands in for what a meter failed to measure."""

from decimal import Decimal

from domain.contract import Contract
from domain.course import Stretch
from domain.market import Offer
from domain.meter import UsageAgreed
from projections.outlook import before_billing, outlook
from projections.periods import Metered
from tariffs.capacity import in_kw
from tariffs.dates import add_months, month_of
from tariffs.money import exact, plain, whole
from tariffs.text import Text

LEAST_REPLACEMENT_DAYS = 10
_EARLIER_MONTHS = {
    "previous_month": ("前月", (-1,)),
    "same_month_last_year": ("前年同月", (-12,)),
    "previous_three_months": ("前3か月", (-3, -2, -1)),
}


@exact
def agree(fact: UsageAgreed, contract: Contract) -> tuple[int, str] | Text:
    """The agreed kWh and its working, or why the method cannot be used."""
    periods = outlook(contract).periods
    own = next((each for each in periods if each[0].period == fact.period), None)
    if own is None:
        return Text(
            f"{fact.period} is not among the days that this contract is billed for; check the dates",
            f"{fact.period.in_japanese()} はこの契約の請求対象外です。日付を確認してください",
        )
    metered, offer, _ = own
    if fact.method in _EARLIER_MONTHS:
        found = _from_earlier_months(fact, metered, before_billing(contract) + periods)
    elif fact.method == "meter_error":
        found = _from_meter_error(fact, metered)
    else:
        found = _from_other_measure(fact)
    if isinstance(found, Text):
        clause = offer.tariff.agreed_usage.clause
        return Text(f"{found.en} ({clause})", f"{found.ja}（{clause}）")
    kwh, working = found
    return kwh, f"{working} → {kwh}kWh（{offer.tariff.agreed_usage.clause}）"


def _kw_days(metered: Metered, offer: Offer, stretches: list[Stretch]) -> Decimal:
    ends = [stretch.start_date for stretch in stretches[1:]] + [metered.period.end_date]
    return sum(
        (
            (end - each.start_date).days * in_kw(offer.plan, each.capacity)
            for each, end in zip(stretches, ends, strict=True)
        ),
        Decimal(0),
    )


def _from_earlier_months(
    fact: UsageAgreed, metered: Metered, periods: list[tuple[Metered, Offer, list[Stretch]]]
) -> tuple[int, str] | Text:
    name, steps = _EARLIER_MONTHS[fact.method]
    by_month = {each[0].month: each for each in periods if not each[0].fault}
    months = [add_months(metered.month, step) for step in steps]
    if lacking := ", ".join(month for month in months if month not in by_month):
        return Text(
            f"there is no usage for {lacking}; record it, or agree by another method",
            f"{lacking}分の使用量がありません。記録するか、別の協定方法を選んでください",
        )
    earlier = [by_month[month] for month in months]
    kwh = sum(each[0].kwh for each in earlier)
    days, own_days = sum(each[0].period.days for each in earlier), fact.period.days
    weight = sum(_kw_days(*each) for each in earlier)
    own_weight = next(_kw_days(*each) for each in periods if each[0] is metered)
    if weight * own_days == own_weight * days:
        return whole(kwh * own_days, over=days), f"{name}の {kwh}kWh ÷ {days}日 × {own_days}日"
    ratio = f"{plain(Decimal(weight))} × {plain(own_weight)}（日数 × 契約容量の比）"
    return whole(kwh * own_weight, over=weight), f"{name}の {kwh}kWh ÷ {ratio}"


def _from_meter_error(fact: UsageAgreed, metered: Metered) -> tuple[int, str] | Text:
    if fact.onset_date:
        reaches = fact.to_date > fact.onset_date
    else:
        reaches = fact.found_date is not None and metered.month >= month_of(fact.found_date)
    if not reaches:
        return Text(
            "a meter's error reaches back to its onset_date or, where that is unknown, to the"
            " month of its found_date; give one that covers this period",
            "誤差の修正は発生日以降、発生日が不明なら申出・発見の月以降が対象です。"
            "この期間を含む日付を入力してください",
        )
    kwh = fact.metered_kwh
    if kwh is None and metered.reading:
        kwh = metered.reading.body.kwh
    if kwh is None or fact.error_percent is None:
        return Text(
            "there is no reading for these days; give metered_kwh",
            "この期間の検針がありません。計量電力量を入力してください",
        )
    working = f"計量値 {kwh}kWh ÷ (100% {fact.error_percent:+}%)"
    return whole(kwh * 100, over=100 + fact.error_percent), working


def _from_other_measure(fact: UsageAgreed) -> tuple[int, str] | Text:
    if fact.method == "equipment":
        loads = list(zip(fact.equipment_kw, fact.equipment_hours, strict=True))
        shown = " + ".join(f"{kw}kW × {hours}時間" for kw, hours in loads)
        return whole(sum(kw * hours for kw, hours in loads)), f"負荷設備 {shown}"
    kwh, days = fact.metered_kwh, fact.metered_days or 0
    assert kwh is not None
    if fact.method == "reference_meter":
        return whole(kwh), f"参考計量器の計量値 {kwh}kWh"
    if days < LEAST_REPLACEMENT_DAYS:
        return Text(
            f"a replacement meter must have run {LEAST_REPLACEMENT_DAYS} days; use another method",
            f"取替後の計量は{LEAST_REPLACEMENT_DAYS}日以上必要です。別の協定方法を選んでください",
        )
    working = f"取替後の計量値 {kwh}kWh ÷ {days}日 × {fact.period.days}日"
    return whole(kwh * fact.period.days, over=days), working

"""A tariff's terms as a clerk reads them: each rule with its figures and its clause."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from kenshin.formats.facts.fields import keyword_in_japanese

_NOT_TERMS = ("id", "name", "area", "supply", "plans", "clause")
# A key without a name here is shown as the file has it.
_NAMES = dict(
    pair.split("=")
    for pair in [
        "capacity=契約容量",
        "unit=単位",
        "least=最小",
        "basic=基本料金",
        "by_amperes=契約電流別",
        "per_unit=1単位あたり",
        "by_load_factor=負荷率別",
        "up_to_percent=負荷率の上限（%）",
        "steps=段階",
        "per_day=日額",
        "halved_at_zero=不使用の月は半額",
        "minimum_charge=最低料金",
        "yen=円",
        "kwh=kWh",
        "kw=kW",
        "levy_on_whole_block=賦課金は最低料金の全量に",
        "energy=電力量料金",
        "tiers=段階",
        "up_to=上限",
        "up_to_per_kw=1kWあたりの上限",
        "price=単価",
        "summer_price=夏季の単価",
        "bands=区分",
        "name=ID",
        "label=名称",
        "hours=時間",
        "days=日",
        "seasons=季節",
        "remainder=端数を寄せる区分",
        "weekday=平日",
        "holiday=休日",
        "calendar=暦",
        "holidays=休日",
        "national_holidays=祝日",
        "national=祝日",
        "saturday=土曜",
        "sunday=日曜",
        "spring=春季",
        "summer=夏季",
        "autumn=秋季",
        "winter=冬季",
        "other=その他季",
        "spot=市場連動",
        "loss_percent=損失率（%）",
        "floor=下限",
        "cap=上限",
        "system=システムプライス",
        "area=エリアプライス",
        "surcharges=加算",
        "per=単位",
        "contract=1契約",
        "discounts=割引",
        "yen_per_kwh=円/kWh",
        "percent=率（%）",
        "of=対象",
        "prorated=日割",
        "cut_to=切り捨ての単位",
        "sen=銭",
        "option=オプション",
        "payment_method=支払方法",
        "from_bill=開始（回目）",
        "through_bill=終了（回目）",
        "minimum_monthly=最低月額料金",
        "includes_fuel=燃料費調整を含む",
        "power_factor=力率割引・割増",
        "standard=基準",
        "at_zero_kwh=不使用の月も",
        "load_factor=負荷率割引",
        "ratchet=契約容量の見直し",
        "removal_needed=減設が必要な期間",
        "always=常に",
        "first_year=最初の1年",
        "reset_month=見直す月",
        "demand_based=実量制",
        "set_with_lighting=電灯とのセット",
        "prices_include_tax_percent=単価に含む消費税（%）",
        "proration=日割計算",
        "month_days=1か月の日数",
        "off_by_days=日割にする日数の差",
        "rounding=端数処理",
        "mode=方法",
        "cut=切り捨て",
        "half_up=四捨五入",
        "suspension=供給停止中の料金",
        "fuel=燃料費調整",
        "formula=算定式",
        "constants=係数",
        "crude=原油",
        "lng=LNG",
        "coal=石炭",
        "base_price=基準燃料価格",
        "base_unit=基準単価",
        "first_block_unit=最低料金分の基準単価",
        "delta=調整係数",
        "at_least=下限",
        "refund=還元",
        "charge=請求",
        "island=離島ユニバーサルサービス調整",
        "rebased_from=基準の変更月",
        "series=系列",
        "first_block=最低料金分は別単価",
        "procurement=調達調整費",
        "from_month=開始月",
        "mean=平均",
        "all_day=24時間",
        "afternoon=13〜22時",
        "months_before=参照する月（か月前）",
        "closing_day=締め日",
        "factor=係数",
        "refund_below=還元の基準",
        "charge_above=請求の基準",
        "tax_on_unit=単価に消費税を加算",
        "round_unit=単価の端数処理",
        "add_tax=消費税を加算",
        "capacity_fee=供給能力維持費",
        "reconciliation_clause=精算の条項",
        "carry_clause=繰越の条項",
        "levy=再エネ賦課金",
        "reduction_clause=減免の条項",
        "outage=制限・中止割引",
        "percent_per_day=1日あたり（%）",
        "least_minutes=最短の時間（分）",
        "free_planned_days=対象外の計画停電（日）",
        "statement_fee=明細郵送手数料",
        "single_statement_fee=明細書の都度発行",
        "contract_fee=契約事務手数料",
        "tax=消費税",
        "included=税込",
        "added=税別",
        "none=不課税",
        "cancellation_fee=解約違約金",
        "causes=事由",
        "term_months=契約期間（か月）",
        "renewal_months=更新月（か月）",
        "within_years=対象の年数",
        "late_notice=終了の通知の遅れ",
        "breach_notice=解除の予告",
        "pair_limit=電灯・動力の合計の上限",
        "agreed_usage=使用電力量の協定",
        "fraud=不正使用の違約金",
        "times=倍率",
        "most_periods_if_unknown=期間が不明なときの上限（か月）",
        "late_interest=延滞利息",
        "percent_a_year=年利（%）",
        "small_bills=少額の翌月合算",
        "below_yen=基準額（円）",
        "market=市場連動料金",
        "surcharge=加算",
        "subsidy=国の値引き",
        "minimum_top_up=最低月額料金との差額",
    ]
)
_PHRASES = {
    "yen": "{}円",
    "price": "単価 {}円",
    "summer_price": "夏季 {}円",
    "per_unit": "1単位あたり {}円",
    "yen_per_kwh": "{}円/kWh",
    "percent": "{}%",
    "kwh": "{}kWhまで",
    "up_to": "{}まで",
}


class Term(NamedTuple):
    title: str
    lines: list[str]
    clause: str | None


def terms_of(section: Mapping[str, Any]) -> list[Term]:
    """Of a plan, or of what a tariff's plans share."""
    return [
        Term(_name(key), _lines(rule), rule.get("clause") if isinstance(rule, dict) else None)
        for key, rule in section.items()
        if key not in _NOT_TERMS
    ]


def keys_in(text: str) -> dict[str, str]:
    """What each key of a tariff file means."""
    return {
        key: _NAMES[key]
        for key in sorted(re.findall("[a-z_]+", text))
        if key in _NAMES and f"{key} =" in text
    }


def _lines(rule: object) -> list[str]:
    if isinstance(rule, list) and all(isinstance(each, dict) for each in rule):
        return list(map(_inline, rule))
    if not isinstance(rule, dict):
        return [_inline(rule)]
    lines = []
    for key, value in rule.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            lines += [f"{_name(key)} {n}: {_inline(each)}" for n, each in enumerate(value, 1)]
        elif key != "clause":
            lines.append(_pair(key, value, ": "))
    return lines or ["適用します"]


def _inline(value: object) -> str:
    match value:
        case dict():
            pairs = ((key, each) for key, each in value.items() if key != "clause")
            return "、".join(_pair(key, each) for key, each in pairs if key != "name")
        case list():
            return "・".join(map(_nested, value))
        case bool():
            return "はい" if value else "いいえ"
    return _name(str(value))


def _pair(key: str, value: object, between: str = " ") -> str:
    if key.isdecimal():  # Only amperes are keys.
        return f"{key}A {value}円"
    if key in _PHRASES and str(value).replace(".", "").isdecimal():
        return _PHRASES[key].format(value)
    return _inline(value) if key == "label" else _name(key) + between + _inline(value)


def _nested(value: object) -> str:
    return f"［{_inline(value)}］" if isinstance(value, dict) else _inline(value)


def _name(key: str) -> str:
    return _NAMES.get(key) or (keyword_in_japanese(key) if key.isidentifier() else key)

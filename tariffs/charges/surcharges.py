"""Charges passed on by the kWh, the kW or the contract: wheeling (託送料金), capacity, service."""

from decimal import Decimal
from typing import Literal

from tariffs.fields import Name, Number
from tariffs.lines import Line, remembered
from tariffs.money import plain, to_sen
from tariffs.proration import Share
from tariffs.sections import Rule


class Surcharge(Rule):
    label: Name
    per: Literal["kwh", "kw", "contract"]
    price: Number


@remembered
def by_kwh(rule: Surcharge, kwh: int) -> Line:
    amount, step = to_sen(kwh * rule.price)
    return Line("surcharge", rule.label, amount, rule.clause, f"{kwh}kWh × {rule.price:,}円{step}")


@remembered
def by_month(rule: Surcharge, kw: Decimal | None, share: Share) -> Line:
    """For each kW, or without one for the contract. It is not halved when nothing is used."""
    amount, steps = share.of_yen(rule.price * (kw or 1))
    shown = f"{rule.price:,}円{f' × {plain(kw)}kW' if kw else ''}{steps}"
    return Line("surcharge", rule.label, amount, rule.clause, shown)

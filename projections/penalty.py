"""The penalty for fraudulent use (違約金): a multiple of what the customer escaped paying."""

from msgspec.structs import replace

from domain.events import Event
from domain.market import Market
from domain.money import Fraud
from projections.billing import Priced
from projections.comparison import price_on
from tariffs.dates import add_months
from tariffs.lines import LABELS, Line, electricity_charge
from tariffs.money import ZERO, exact, whole
from tariffs.rating import Rating
from tariffs.text import Text
from tariffs.usage import Carry


@exact
def penalty(fraud: Event[Fraud], priced: list[Priced], market: Market) -> Line | Text:
    """The line, or why it cannot be worked out. The readings and their bills stay as they are."""
    fact = fraud.body
    by_month = {each.month: each for each in priced}
    months = [add_months(fact.first_month, step) for step in range(fact.periods)]
    if lacking := next((month for month in months if month not in by_month), None):
        return Text(
            f"the fraud covers {lacking}, which cannot be billed; record what it lacks",
            f"不正使用の期間のうち {lacking}分を計算できません。不足している記録を取り込んでください",
        )
    rule = by_month[fact.last_month].offer.tariff.fraud
    if not fact.span_known and len(months) > (most := rule.most_periods_if_unknown):
        return Text(
            f"an unknown span counts at most {most} periods ({rule.clause}); shorten it,"
            " or set span_known",
            f"期間を確認できない場合は{most}か月までです（{rule.clause}）",
        )
    billed = sum(electricity_charge(by_month[month].rating.lines) for month in months)
    true_charges, carry = [], by_month[fact.first_month].usage.carry
    for index, month in enumerate(months):
        kwh = whole(fact.true_kwh[index]) if fact.true_kwh else by_month[month].usage.kwh
        rating = _true_rating(fact, by_month[month], kwh, carry, market)
        if isinstance(rating, Text):
            return rating
        true_charges.append(electricity_charge(rating.lines))
        carry = rating.carry  # A true bill uses up more of a refund than the one issued did.
    by_period = "、".join(f"{m}分 {yen:,}円" for m, yen in zip(months, true_charges, strict=True))
    return Line(
        kind="penalty",
        label=LABELS["penalty"],
        amount=ZERO + rule.times * max(0, sum(true_charges) - billed),
        clause=rule.clause,
        arithmetic=f"(本来の料金 {sum(true_charges):,}円 − 請求した料金 {billed:,}円) × {rule.times}",
        sources=(fraud.position,),
        basis=f"本来の料金は {by_period}",
        taxed=False,
    )


def _true_rating(
    fact: Fraud, billed: Priced, kwh: int, carry: Carry, market: Market
) -> Rating | Text:
    plan = fact.plan or billed.offer.id
    offer = market.offer(plan, billed.month, billed.usage.period.last_date)
    parts = tuple(
        replace(
            part,
            capacity=fact.capacity or (part.capacity if offer and offer.plan.capacity else None),
        )
        for part in billed.usage.parts
    )
    return price_on(market, plan, replace(billed.usage, kwh=kwh, parts=parts, carry=carry))

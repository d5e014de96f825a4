"""Supply points (供給地点特定番号) that would bring a contract someone else's readings."""

from domain.bills import Bill
from domain.events import current, of_type
from domain.flags import Flag
from domain.terms import ContractStarted
from projections.review.case import Case
from tariffs.areas import AREA_NAMES

_AREAS = {f"{number:02}": area for number, area in enumerate(AREA_NAMES, start=1)}


def in_another_area(case: Case, bill: Bill) -> Flag | None:
    """The flag names no month, so that one acceptance serves every later bill."""
    point = case.contract.terms.supply_point
    if not (point and bill.supply and bill.month):
        return None
    offer = case.contract.market.offer(bill.supply.plan, bill.month)
    if offer is None or offer.tariff.area == _AREAS[point[:2]]:
        return None
    own, planned = AREA_NAMES[_AREAS[point[:2]]], AREA_NAMES[offer.tariff.area]
    return case.flag(
        "supply_point",
        None,
        f"{point} {offer.tariff.area}",
        f"the supply point {point} is in {own}, but the plan {offer.id} is for {planned};"
        " correct one of them",
        f"供給地点 {point} は{own}エリアですが、{offer.plan.name}は{planned}エリアのプランです。"
        "どちらかを訂正してください",
    )


def corrected_after_readings(case: Case) -> Flag | None:
    """Meter data that came by supply point stays with the contract that had it at the time."""
    start, position = case.contract.start, case.contract.market.position
    if start.version == 1:
        return None
    starts = [e for e in of_type(case.dossier.events, ContractStarted) if e.position <= position]
    point = start.body.supply_point
    others = [n for n, each in enumerate(starts) if each.body.supply_point not in (None, point)]
    if not others:
        return None
    was, corrected_at = starts[others[-1]].body.supply_point, starts[others[-1] + 1].position
    stale = {
        event.position
        for event in current(case.dossier.events, position)
        if event.shelf == "meter" and event.position < corrected_at
    }
    if any(each.body.rated_at >= corrected_at for each in case.dossier.issued(position)):
        # It was flagged then, and is again only for a new bill that rests on such data.
        new = (bill.supply for bill in case.bills if bill.revision == 1 and bill.supply)
        stale &= {source for supply in new for source in supply.sources}
    if not stale:
        return None
    return case.flag(
        "supply_point",
        None,
        f"{was} {point}",
        f"the supply point was corrected from {was} to {point or 'none'} after meter data had"
        " come in, which may be another customer's; import that data again",
        f"検針値の記録後に、供給地点が {was} から {point or '空欄'} に訂正されました。"
        "別のお客さまの検針値の可能性があります。検針値を取り込み直してください",
    )

"""日割計算: a part's share of a month, and its share of the period's kWh."""

from decimal import Decimal
from functools import lru_cache

from msgspec import Struct

from tariffs.lines import remembered
from tariffs.money import plain, to_sen, whole
from tariffs.usage import Usage


class Share(Struct, frozen=True, cache_hash=True):
    """days ÷ over of a month. It may pass 1."""

    days: int
    over: int
    shown: str  # The step that it adds to a line's arithmetic.

    def __str__(self) -> str:
        return f"{self.days}/{self.over}" if self.shown else "1"

    @remembered
    def of_yen(self, monthly: Decimal) -> tuple[Decimal, str]:
        """The amount, and the steps that lead to it from the monthly one."""
        yen, cut = to_sen(monthly * self.days, over=self.over)
        return yen, self.shown + cut

    def of_kwh(self, kwh: int) -> int:
        return whole(kwh * self.days, over=self.over)


WHOLE_MONTH = Share(1, 1, "")


@lru_cache(maxsize=4096)
def share_of_month(days: int, cycle_days: int, month_days: int | None) -> Share:
    """A whole cycle is one month, however many days it has."""
    if days == cycle_days:
        return WHOLE_MONTH
    over = month_days or cycle_days
    return Share(days, over, f" × {days}日 ÷ {over}日")


def share_kwh(usage: Usage) -> list[tuple[int, str]]:
    """Each part's kWh with its working: as measured, or else by supplied days × capacity.

    The running total is rounded, so that the parts add up to the period's kWh.
    """
    if len(usage.parts) == 1:
        return [(usage.kwh, "")]
    weights = [part.metered_kwh or Decimal(0) for part in usage.parts]
    by = "計量値"
    if not any(weights):
        weights = [part.supplied_days * (part.capacity or Decimal(1)) for part in usage.parts]
        by = "供給日数 × 契約容量"
    total = sum(weights) or Decimal(1)  # No day was supplied, so there is no kWh to share.
    shares = []
    running, shared = Decimal(0), 0
    for weight in weights:
        running += weight
        reached = whole(usage.kwh * running, over=total)
        earlier = f" − 前の区間 {shared}kWh" if shared else ""
        working = (
            f"{by}の比で按分: {usage.kwh}kWh × {plain(running)} ÷ {plain(total)}"
            f"（四捨五入）{earlier}"
        )
        shares.append((reached - shared, working))
        shared = reached
    return shares

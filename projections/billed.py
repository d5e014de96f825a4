"""A month's bill, in the few figures by which it is compared with others."""

from msgspec import Struct

from domain.bills import Bill


class Billed(Struct, frozen=True, gc=False):
    kwh: int
    days: int  # Supplied.
    total: int

    @classmethod
    def of(cls, bill: Bill) -> "Billed":
        supply, days = bill.supply, 0
        for split in supply.splits if supply else ():
            days += split.supplied_days
        return cls(supply.kwh if supply else 0, days, bill.total)

    @property
    def wh_a_day(self) -> int:
        return self.kwh * 1000 // self.days

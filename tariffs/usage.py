"""What the rating rules need to know of a period, and how they report its splits."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from msgspec import Struct

from tariffs.arrays import Integers
from tariffs.dates import Month, Period
from tariffs.money import ZERO
from tariffs.sections import Cause, PaymentMethod


class Part(Struct, frozen=True, gc=False):
    """Days of a period with one capacity, one basic price and one version of the tariff."""

    period: Period
    capacity: Decimal | None
    load_factor: Decimal | None
    supplied_days: int
    summer_days: int  # Of the supplied days.
    metered_kwh: Decimal | None = None  # What was measured in this part, if anything was.
    summer_share: tuple[Decimal, Decimal] | None = None  # Half hours: in summer, and in all.
    by_revision: bool = False  # Only a revision of the tariff parts it from the one before.


class Measured(Struct, frozen=True, gc=False):
    """What the meter says of when a period's kWh were used."""

    kwh: int | None = None  # The figure that this belongs to. None if the meter's was set aside.
    plan: str = ""  # The plan whose bands a reading would give. Empty on trying another.
    bands_kwh: Mapping[str, int] | None = None
    half_hours: Integers | None = None  # A row a day, if none is missing,
    places: int = 0  # in units of 10**-places kWh.
    total: int = 0  # Of the half hours.
    first_missing: str | None = None


class Interruption(Struct, frozen=True):
    """A day's outage that was not the customer's fault."""

    minutes: int
    planned: bool
    source: int


class Reduction(Struct, frozen=True):
    percent: Decimal
    source: int


class Carry(Struct, frozen=True, array_like=True, gc=False):
    """A refund that a bill could not absorb, and the notices that granted it."""

    yen: Decimal = ZERO
    sources: tuple[int, ...] = ()


class Leaving(Struct, frozen=True):
    start_date: date
    plan_date: date  # The start, or the day that the latest change of plan took effect.
    end_date: date
    cause: Cause


class Usage(Struct, frozen=True, kw_only=True, gc=False):
    month: Month
    period: Period
    cycle_days: int
    kwh: int
    parts: tuple[Part, ...]
    supplied_days: int
    stoppages: tuple[Period, ...] = ()
    measured: Measured = Measured()
    power_factor: Decimal | None = None
    interruptions: tuple[Interruption, ...] = ()
    levy_reduction: Reduction | None = None
    carry: Carry = Carry()
    paper_statement: bool = False
    pays_contract_fee: bool = False
    leaving: Leaving | None = None  # On the final bill.
    options: tuple[str, ...] = ()
    payment_method: PaymentMethod | None = None
    bill_number: int = 1  # The period that opens on the start date is the first.

    @property
    def is_estimated(self) -> bool:
        """Whether its kWh were agreed or supposed, and not what the meter gave."""
        return self.kwh != self.measured.kwh


class BandUse(Struct, frozen=True, array_like=True, gc=False):
    """The kWh billed in a time-of-use band (時間帯)."""

    name: str
    label: str
    kwh: int


class Split(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """A part as it was billed (日割計算). Stored as an array, so a new field can only go last."""

    period: Period
    capacity: str  # With its unit, as "30A"; empty on a plan that has none.
    supplied_days: int
    share: str  # Of a month: "1" or "17/31".
    kwh: int
    tier_widths: tuple[int, ...]  # kWh, a minimum charge's block first. The last tier has none.
    working: str = ""  # How the kWh was shared out and the widths prorated.
    bands: tuple[BandUse, ...] = ()  # Every band of the plan, in its order.


def kwh_by_band(splits: Iterable[Split]) -> list[BandUse]:
    """Over a whole bill. Empty unless its plan has bands."""
    found: dict[str, BandUse] = {}
    for band in (band for split in splits for band in split.bands):
        earlier = found[band.name].kwh if band.name in found else 0
        found[band.name] = BandUse(band.name, band.label, earlier + band.kwh)
    return list(found.values())

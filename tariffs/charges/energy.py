"""電力量料金: the period's kWh, shared among its parts and priced by tier or by band."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Self

from msgspec import Struct
from pydantic import model_validator

from tariffs.charges import bands, tiers
from tariffs.charges.bands import Bands, check_bands, tiers_of
from tariffs.charges.calendar import Calendar
from tariffs.charges.tiers import Tiers, Widths, check_tiers
from tariffs.fields import Name
from tariffs.lines import Line
from tariffs.load import Load
from tariffs.proration import AS_MEASURED, BY_DAYS, Share, by_days, share_kwh, share_out
from tariffs.sections import Rule, check_one_of, wrong
from tariffs.usage import BandUse, Part, Usage


class Energy(Rule):
    tiers: Tiers = ()
    bands: Bands = ()
    remainder: Name | None = None  # The band that takes what is left, if not the last.

    @cached_property
    def has_summer_prices(self) -> bool:
        return any(tier.summer_price is not None for tier in self.tiers)

    @model_validator(mode="after")
    def _prices_every_kwh(self) -> Self:
        check_one_of(self, "tiers", "bands")
        if self.tiers:
            check_tiers(self.tiers)
        else:
            check_bands(self.bands)
        if self.remainder and self.remainder not in [band.name for band in self.bands]:
            raise wrong(
                "remainder",
                f"there is no band named {self.remainder}",
                f"{self.remainder} という時間帯はありません",
            )
        return self


class Used(Struct, frozen=True, gc=False):
    """A part's kWh, and how they were arrived at."""

    kwh: int
    working: str
    by_band: Sequence[int] = ()


def as_read(rules: Sequence[Energy | None], usage: Usage) -> list[Used]:
    """From a reading that gives its bands: each is shared among the parts by itself."""
    given, parts = usage.measured.bands_kwh or {}, usage.parts
    shared = {name: share_out(kwh, by_days(parts), BY_DAYS) for name, kwh in given.items()}
    working = f"時間帯ごとに{BY_DAYS}の比で按分（四捨五入）" if len(parts) > 1 else ""
    found = []
    for index, (rule, part) in enumerate(zip(rules, parts, strict=True)):
        known = rule.bands if rule else ()
        bands.given_kwh(known, given, part.period)  # Even a band that rounds to nothing here.
        own = {name: shares[index][0] for name, shares in shared.items()}
        found.append(Used(sum(own.values()), working, bands.given_kwh(known, own, part.period)))
    return found


def as_measured(
    rules: Sequence[Energy | None], calendars: Sequence[Calendar], usage: Usage, load: Load
) -> list[Used]:
    """From the half hours."""
    if usage.is_estimated and len(usage.parts) > 1:
        weights = [Decimal(int(load.during(part.period).sum())) for part in usage.parts]
        shares = share_out(usage.kwh, weights, AS_MEASURED if load.measured else "コマ数")
    else:
        shares = share_kwh(usage)
    found = []
    for rule, calendar, part, (kwh, how) in zip(rules, calendars, usage.parts, shares, strict=True):
        used, working = list[int](), ""
        if rule and rule.bands:
            used, working = bands.measured_kwh(
                rule.bands, rule.remainder, calendar, load, part.period, kwh
            )
        found.append(Used(kwh, f"{how}。{working}".strip("。"), used))
    return found


def by_tier(
    rule: Energy, block_kwh: int | None, usage: Usage, part: Part, kwh: int, share: Share, when: str
) -> tuple[Sequence[Line], Widths, str]:
    """The lines, the tiers' widths and their working. A minimum charge covers the first block."""
    if rule.tiers[0].up_to_per_kw is None:
        widths, working = tiers.prorated_widths(rule.tiers, block_kwh, share)
    else:
        days = part.supplied_days, usage.supplied_days
        widths, working = tiers.widths_by_kw(rule.tiers, part.capacity, *days)
    beyond, priced = (kwh, widths) if block_kwh is None else (kwh - widths[0], widths[1:])
    in_summer = tiers.summer_share(part) if rule.has_summer_prices else None
    lines = tiers.lines(rule.tiers, beyond, priced, share, in_summer, "", rule.clause, when)
    return lines, widths, working


def by_band(
    rule: Energy, used: Sequence[int], share: Share, when: str
) -> tuple[list[Line], tuple[BandUse, ...], str]:
    """The lines, each band's kWh, and the working of their tiers' widths."""
    lines, uses, workings = list[Line](), [], []
    for band, kwh in zip(rule.bands, used, strict=True):
        own, clause = tiers_of(band), band.clause or rule.clause
        widths, working = tiers.prorated_widths(own, None, share)
        lines += tiers.lines(own, kwh, widths, share, None, f" {band.label}", clause, when)
        uses.append(BandUse(band.name, band.label, kwh))
        if working:
            workings.append(f"{band.label}の{working}")
    return lines, tuple(uses), "。".join(workings)


def while_stopped(rule: Energy, share: Share, clause: str, when: str) -> list[Line]:
    """A flat block is due for stopped days too."""
    firsts = [("", tier) for tier in rule.tiers[:1]]
    firsts += [(f" {band.label}", tier) for band in rule.bands for tier in band.tiers[:1]]
    return [
        tiers.flat_line(tier, share, "suspension", name, clause, when)
        for name, tier in firsts
        if tier.yen is not None
    ]

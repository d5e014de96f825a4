"""段階料金: kWh priced by tier, by season, or as a flat block."""

from decimal import Decimal
from itertools import pairwise
from typing import Self, TypeAlias

from pydantic import model_validator

from tariffs.fields import PositiveInteger, Quantity, expected
from tariffs.lines import LABELS, Kind, Line, remembered
from tariffs.money import plain, to_sen, whole
from tariffs.proration import Share
from tariffs.sections import Section, check_one_of, check_rising, wrong
from tariffs.usage import Part

SUMMER, OTHER_SEASON = " 夏季", " その他季"
Widths: TypeAlias = tuple[int, ...]
SummerShare: TypeAlias = tuple[Decimal | int, Decimal | int, str]  # So many of so many, in a unit.


class Tier(Section):
    """A tier ends at up_to kWh, or at up_to_per_kw for each contracted kW. The last has no end."""

    up_to: PositiveInteger | None = None
    up_to_per_kw: PositiveInteger | None = None
    price: Quantity | None = None
    summer_price: Quantity | None = None
    yen: Quantity | None = None  # A flat block (定額), whatever is used of it.

    @model_validator(mode="after")
    def _priced_one_way(self) -> Self:
        check_one_of(self, "price", "yen")
        if self.yen is not None and (not self.up_to or self.summer_price is not None):
            raise expected(
                "a flat block has yen and up_to alone",
                "定額の段階には yen と up_to だけを指定します",
            )
        return self


Tiers: TypeAlias = tuple[Tier, ...]


def check_tiers(tiers: Tiers) -> None:
    *bounded, last = tiers
    fixed = [tier.up_to for tier in bounded if tier.up_to]
    scaled = [tier.up_to_per_kw for tier in bounded if tier.up_to_per_kw]
    if sorted((len(fixed), len(scaled))) != [0, len(bounded)] or last.up_to or last.up_to_per_kw:
        raise wrong(
            "tiers",
            "give every tier but the last an up_to, or every one but the last an up_to_per_kw",
            "最後以外のすべての段階に up_to か up_to_per_kw の一方を指定してください",
        )
    check_rising(fixed or scaled, "tiers")
    for index, tier in enumerate(tiers):
        if index and tier.yen is not None:
            raise wrong(
                f"tiers.{index}.yen",
                "only the first tier can be a flat block; give this one a price",
                "定額にできるのは第1段階だけです。price を指定してください",
            )


@remembered
def prorated_widths(tiers: Tiers, block_kwh: int | None, share: Share) -> tuple[Widths, str]:
    """The kWh that each bounded tier holds, a minimum charge's block first; and the working."""
    limits = [] if block_kwh is None else [block_kwh]
    widths = _widths(limits + [tier.up_to for tier in tiers if tier.up_to])
    if not (share.shown and widths):
        return widths, ""
    shown = "、".join(f"{kwh}kWh{share.shown}" for kwh in widths)
    return tuple(map(share.of_kwh, widths)), f"段階の幅: {shown}（四捨五入）"


@remembered
def widths_by_kw(tiers: Tiers, kw: Decimal, days: int, of_days: int) -> tuple[Widths, str]:
    """These are shared among the parts by their supplied days, and not prorated to the month."""
    per_kw = [tier.up_to_per_kw for tier in tiers if tier.up_to_per_kw]
    limits = [whole(kwh * kw * days, over=of_days or 1) for kwh in per_kw]
    portion = f" × {days}日 ÷ {of_days}日" if days != of_days else ""
    shown = "、".join(f"{kwh}kWh × {plain(kw)}kW{portion}" for kwh in per_kw)
    return _widths(limits), f"段階の上限: {shown}（四捨五入）"


def _widths(limits: list[int]) -> Widths:
    return tuple(upper - lower for lower, upper in pairwise([0, *limits]))


@remembered
def lines(
    tiers: Tiers,
    kwh: int,
    widths: Widths,
    share: Share,
    in_summer: SummerShare | None,
    name: str,
    clause: str,
    when: str,
) -> tuple[Line, ...]:
    """`name` follows the label: that of a band, if these are its tiers."""
    found = []
    for number, tier in enumerate(tiers, start=1):
        in_tier = min(kwh, widths[number - 1]) if number <= len(widths) else kwh
        stage = number if len(tiers) > 1 else 0
        if tier.yen is not None:
            found.append(flat_line(tier, share, "energy", name, clause, when))
        elif kwh <= 0:
            break
        elif tier.summer_price is None or in_summer is None:
            found.append(_line(tier, name, stage, "", when, in_tier, clause, ""))
        else:
            summer, basis = _summer_kwh(in_summer, in_tier)
            for season, used in ((SUMMER, summer), (OTHER_SEASON, in_tier - summer)):
                found.append(_line(tier, name, stage, season, when, used, clause, basis))
        kwh -= in_tier
    return tuple(found)


@remembered
def flat_line(tier: Tier, share: Share, kind: Kind, name: str, clause: str, when: str) -> Line:
    assert tier.yen is not None
    amount, steps = share.of_yen(tier.yen)
    shown = f"{tier.yen:,}円（{tier.up_to}kWhまで）{steps}"
    return Line(kind, f"{LABELS[kind]}{name} 定額分{when}", amount, clause, shown)


def summer_share(part: Part) -> SummerShare:
    if part.summer_share:
        return *part.summer_share, "kWh"
    return part.summer_days, part.supplied_days, "日"


def _summer_kwh(in_summer: SummerShare, kwh: int) -> tuple[int, str]:
    summer, total, unit = in_summer
    if not summer or summer == total:
        return (kwh if summer else 0), ""
    ratio = f"{plain(Decimal(summer))}{unit} ÷ {plain(Decimal(total))}{unit}"
    return whole(kwh * summer, over=total), f"夏季分は {kwh}kWh × {ratio}（四捨五入）"


@remembered
def _line(
    tier: Tier, name: str, stage: int, season: str, when: str, kwh: int, clause: str, basis: str
) -> Line:
    price = tier.summer_price if season == SUMMER else tier.price
    assert price is not None
    label = f"{LABELS['energy']}{name}{f' 第{stage}段階' if stage else ''}{season}{when}"
    yen, cut = to_sen(kwh * price)
    return Line("energy", label, yen, clause, f"{kwh}kWh × {price}円{cut}", (), basis)

"""A line of a bill: its amount, with the clause and the arithmetic that gave it."""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter
from typing import Literal

from msgspec import Struct

from tariffs.money import ZERO

# The kinds of line that come before the discounts.
Discountable = Literal[
    "basic",
    "minimum_charge",
    "suspension",
    "power_factor",
    "load_factor",
    "outage",
    "energy",
    "market",
    "surcharge",
    "minimum_top_up",
    "fuel",
    "procurement",
    "subsidy",
]
Kind = Literal[
    Discountable,
    "discount",
    "capacity",
    "reconciliation",
    "levy",
    "levy_reduction",
    "carry_in",
    "carry_out",
    "rounding",
    "statement_fee",
    "contract_fee",
    "cancellation_fee",
    "penalty",
    "late_interest",
    "other",
]

LABELS: dict[Kind, str] = {
    "basic": "基本料金",
    "minimum_charge": "最低料金",
    "suspension": "供給停止期間中の料金",
    "power_factor": "力率割引・割増",
    "load_factor": "負荷率割引",
    "outage": "制限・中止割引",
    "energy": "電力量料金",
    "market": "市場連動料金",
    "surcharge": "託送料金・手数料等",
    "minimum_top_up": "最低月額料金との差額",
    "fuel": "燃料費調整額",
    "procurement": "調達調整費",
    "subsidy": "国の電気料金支援による値引き",
    "discount": "割引",
    "capacity": "供給能力維持費",
    "reconciliation": "年次再算定調整金",
    "levy": "再エネ発電促進賦課金",
    "levy_reduction": "再エネ賦課金の減免",
    "carry_in": "前月から繰り越した還元額",
    "carry_out": "翌月へ繰り越す還元額",
    "rounding": "端数処理",
    "statement_fee": "明細発行手数料",
    "contract_fee": "契約事務手数料",
    "cancellation_fee": "解約違約金",
    "penalty": "不正使用の違約金",
    "late_interest": "延滞利息",
    "other": "その他のご請求",
}

# These follow the electricity charge (電気料金), in whole yen.
FEES: frozenset[Kind] = frozenset(
    {"statement_fee", "contract_fee", "cancellation_fee", "penalty", "late_interest", "other"}
)


class Line(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """Stored as an array, so a new field can only go last."""

    kind: Kind
    label: str
    amount: Decimal  # Yen, always with two decimal places.
    clause: str
    arithmetic: str  # What a clerk keys into a calculator to get the amount.
    sources: tuple[int, ...] = ()  # Log positions, beyond those that the whole bill rests on.
    basis: str = ""  # How a price in the arithmetic was itself worked out.
    taxed: bool = True
    charge: str = ""  # Names a one-off charge, which stays on the bill that first carried it.


amount_of = attrgetter("amount")


def total_of(lines: Iterable[Line], *kinds: Kind) -> Decimal:
    """The sum of the lines, or of those of the kinds named."""
    if kinds:
        lines = [line for line in lines if line.kind in kinds]
    return sum(map(amount_of, lines), ZERO)


def electricity_charge(lines: Iterable[Line]) -> int:
    return int(total_of(line for line in lines if line.kind not in FEES))


# Most lines recur from contract to contract: the same 30 A, the same 250 kWh. A rule that is
# `remembered` works each out once. Its arguments and its result must be immutable.
remembered = lru_cache(maxsize=16384)

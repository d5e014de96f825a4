"""Exact arithmetic. Both roundings act on the magnitude, so a refund mirrors a charge.

Nothing here divides inexactly: a quotient is only ever taken as part of its rounding.
"""

from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal, getcontext, setcontext
from functools import wraps
from typing import Literal, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

Rounding = Literal["cut", "half_up"]
ZERO = Decimal("0.00")
SEN = Decimal("0.01")
YEN = Decimal(1)
_ROOMY = Context(prec=100)  # No product of accepted inputs has this many digits.


def exact(function: Callable[P, R]) -> Callable[P, R]:
    """Keeps a calculation free of whatever decimal context its caller has set."""

    @wraps(function)
    def in_own_context(*args: P.args, **kwargs: P.kwargs) -> R:
        callers = getcontext()
        if callers is _ROOMY:
            return function(*args, **kwargs)
        setcontext(_ROOMY)
        try:
            return function(*args, **kwargs)
        finally:
            setcontext(callers)

    return in_own_context


def cut(amount: Decimal, unit: Decimal = SEN, *, over: int | Decimal = 1) -> Decimal:
    """amount ÷ over, without what is below the unit (切捨て)."""
    if over == 1:
        return amount.quantize(unit, ROUND_DOWN)
    return amount // (over * unit) * unit  # Decimal's // truncates toward zero.


def half_up(amount: Decimal, unit: Decimal = SEN, *, over: int | Decimal = 1) -> Decimal:
    """amount ÷ over, to the nearest unit, halves away from zero (四捨五入)."""
    if over == 1:
        return amount.quantize(unit, ROUND_HALF_UP)
    step = over * unit
    return ((2 * abs(amount) + step) // (2 * step) * unit).copy_sign(amount)


def whole(amount: Decimal | int, *, over: int | Decimal = 1) -> int:
    """amount ÷ over, half-up to a whole number: the rounding of every kWh."""
    return int(half_up(Decimal(amount), YEN, over=over))


ROUNDINGS = {"cut": cut, "half_up": half_up}
ROUNDING_NAMES = {"cut": "切捨て", "half_up": "四捨五入"}


def to_sen(amount: Decimal, *, over: int = 1) -> tuple[Decimal, str]:
    """A line's amount, and the last step of its arithmetic if the cut took anything off."""
    yen = cut(amount, over=over)
    return yen, "" if yen * over == amount else "（銭未満切捨て）"


def tax_within(yen: int, percent: int) -> int:
    """The consumption tax (消費税) in a price that includes it, cut to the yen."""
    tax = abs(yen) * percent // (100 + percent)
    return tax if yen >= 0 else -tax


def plain(number: Decimal) -> str:
    """A number without an exponent or trailing zeros: 40, 0.5."""
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text

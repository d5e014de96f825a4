"""A pocket calculator in exact fractions, which shares nothing with the product's arithmetic."""

import re
from fractions import Fraction

_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_ROUNDING = re.compile(r"（([銭円])未満(切捨て|四捨五入)）")
_SIGNS = str.maketrans({"×": "*", "÷": "/", "−": "-", "%": "/100", ",": ""})
SEN = Fraction(1, 100)


def evaluate(working):
    source = working.translate(_SIGNS)
    assert re.fullmatch(r"[0-9.+\-*/() ]+", source), working
    return eval(_NUMBER.sub(r"F('\g<0>')", source), {"F": Fraction})


def rounded(amount, unit=SEN, *, half_up=False):
    magnitude = (abs(amount) / unit + Fraction(half_up, 2)) // 1 * unit
    return magnitude if amount >= 0 else -magnitude


def yen(working):
    """Worked out exactly and cut to the sen, as a line is unless it names another rounding."""
    return rounded(evaluate(working))


def key_in(arithmetic):
    """What a clerk gets from a line's printed arithmetic, rounding only where it says to."""
    if arithmetic.endswith("小さい方"):
        return min(map(evaluate, re.findall(r"([0-9,.]+)円", arithmetic)))
    if "→" in arithmetic:
        before, after = arithmetic.split("→")
        charge = key_in(before + _ROUNDING.search(after)[0])
        assert charge == key_in(after)
        return charge - key_in(before)
    if step := _ROUNDING.search(arithmetic):
        unit = SEN if step[1] == "銭" else 1
        so_far = rounded(key_in(arithmetic[: step.start()]), unit, half_up=step[2] == "四捨五入")
        return key_in(f"({so_far}){arithmetic[step.end() :]}")
    return evaluate(re.sub(r"（.*?）|[^0-9.,+\-−×÷/%() ]", "", arithmetic).strip())

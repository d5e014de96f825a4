"""A reading's kWh from meter registers (指示数), through a roll-over or a meter exchange."""

from decimal import Decimal
from typing import Any, NamedTuple

from kenshin.formats.source import UnreadableError
from tariffs.money import exact, plain, whole

TITLES = {
    "previous_register": "前回指示数",
    "current_register": "今回指示数",
    "multiplier": "乗率",
    "register_digits": "計器桁数",
    "removed_register": "取外指示数",
    "installed_register": "取付指示数",
    "new_multiplier": "新計器乗率",
}
KEPT = {"previous_register", "current_register"}  # With the reading.
DIGITS = range(4, 10)  # Of a register, before its point.


class Advance(NamedTuple):
    kwh: Decimal
    working: str
    doubt: UnreadableError | None = None  # Why it needs the kWh to be given too.
    assumed_digits: int | None = None


@exact
def work_out_kwh(values: dict[str, Any]) -> int | None:
    """Gives a row its `kwh` and `working` from its registers. Returns any digits that it assumed."""
    given = {name: Decimal(values[name]) for name in TITLES if name in values}
    for name in given.keys() - KEPT:
        del values[name]
    if not any(name.endswith("_register") for name in given):
        return None
    if "kwh" in values and not given.keys() & {"previous_register", "removed_register"}:
        return None  # One register beside the kWh is only for reference.
    _check(given)
    multiplier = given.get("multiplier", Decimal(1))
    if "removed_register" in given:
        old = _advance(given, "previous_register", "removed_register", multiplier)
        multiplier = given.get("new_multiplier", multiplier)
        new = _advance(given, "installed_register", "current_register", multiplier)
        advance = Advance(
            old.kwh + new.kwh,
            f"旧計器 {old.working} ＋ 新計器 {new.working}",
            old.doubt or new.doubt,
            old.assumed_digits or new.assumed_digits,
        )
    else:
        advance = _advance(given, "previous_register", "current_register", multiplier)

    kwh, stated = plain(advance.kwh), values.get("kwh")
    confirmed = stated is not None and Decimal(stated) in (advance.kwh, whole(advance.kwh))
    if advance.doubt and not confirmed:
        raise advance.doubt
    if stated is not None and not confirmed:
        raise UnreadableError(
            f"is {stated}, but the registers give {kwh}; correct one of them",
            f"使用量 {stated} が指示数から求めた {kwh} と一致しません。どちらかを直してください",
            field="kwh",
        )
    values.setdefault("kwh", kwh)
    values["working"] = f"{advance.working} ＝ {kwh} kWh"
    return None if confirmed else advance.assumed_digits


def _check(given: dict[str, Decimal]) -> None:
    needed = ["previous_register", "current_register"]
    if given.keys() & {"removed_register", "installed_register"}:
        needed += ["removed_register", "installed_register"]
    for name in needed:
        if name not in given:
            raise UnreadableError(
                f"{name} ({TITLES[name]}) is needed with the other registers",
                f"{TITLES[name]}を入力してください",
                field=name,
            )
    for name, value in given.items():
        if name == "register_digits" and value not in DIGITS:
            en, ja = "a whole number from 4 to 9", "4〜9の整数"
        elif name.endswith("multiplier") and not 0 < value < 10**6:
            en, ja = "above 0 and below 1,000,000", "0より大きく1,000,000未満の数値"
        elif not 0 <= value < 10 ** DIGITS[-1]:
            en, ja = "from 0 to 999,999,999", "0〜999,999,999の数値"
        else:
            continue
        raise UnreadableError(f"must be {en}", f"{ja}を入力してください", field=name)


def _advance(given: dict[str, Decimal], first: str, last: str, multiplier: Decimal) -> Advance:
    before, after = given[first], given[last]
    ends = f"{TITLES[last]} {plain(after)}", f"{TITLES[first]} {plain(before)}"
    times = f"× 乗率 {plain(multiplier)}"
    if after >= before:
        return Advance((after - before) * multiplier, f"（{ends[0]} − {ends[1]}）{times}")

    stated = given.get("register_digits")
    digits = int(stated or max(len(str(int(before))), DIGITS[0]))
    turn = 10**digits
    units = after + turn - before
    # Without its digits, a register must have passed zero by less than a tenth of a turn:
    # a digit dropped from the later figure always comes to more than that.
    plausible = before < turn and units * (2 if stated else 10) <= turn
    doubt = UnreadableError(
        f"{plain(after)} is below the earlier register {plain(before)}, which may be a slip."
        " If the meter rolled over, give register_digits (計器桁数) and kwh; if it was"
        " exchanged, give removed_register (取外指示数) and installed_register (取付指示数)",
        f"{ends[0]} が{ends[1]} より小さく、入力誤りのおそれがあります。計器が一巡した場合は"
        "計器桁数と使用量を、取り替えた場合は取外指示数と取付指示数を入力してください",
        field=last,
    )
    return Advance(
        units * multiplier,
        f"（{ends[0]} ＋ 一巡 {turn} − {ends[1]}）{times}",
        None if plausible else doubt,
        None if stated else digits,
    )


def multiplies_nothing(values: dict[str, Any]) -> bool:
    """Whether a row has a multiplier beside its kWh, and no registers to confirm them by."""
    lone = "kwh" in values and "previous_register" not in values
    return lone and Decimal(values.get("multiplier", 1)) != 1

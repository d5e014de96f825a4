"""Which lines of the bank's files tell of one and the same transfer.

The files have no key: 照会番号 is optional, and differs between a notice and a statement. But the
lines of one file are different transfers, however alike they look, and so are two that leave
different balances.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import NamedTuple

from domain.bank import Transfer
from domain.kana import name_key

DAYS_TO_CANCEL = timedelta(days=7)
DETAILS = ("payer", "payer_code", "edi", "balance")  # Any may be blank in one of the two files.


class Pairing(NamedTuple):
    same: Transfer | None = None
    doubtful: Transfer | None = None  # Alike in all but its 照会番号, or the length of its name.


def pair(lines: Sequence[Transfer], known: Sequence[Transfer]) -> list[Pairing]:
    """For each line of one file, the transfer on record that it repeats. None is taken twice."""
    rounds: tuple[
        tuple[Callable[[Transfer], object], Callable[[Transfer, Transfer], bool]], ...
    ] = (
        (_in_full, _same_reference),
        (_with_balance, lambda a, b: a.balance is not None and _could_be(a, b)),
        (_in_full, lambda a, b: not _other_reference(a, b)),
        (_booking, lambda a, b: not _other_reference(a, b) and _could_be(a, b)),
        (_booking, _might_be),
    )
    found: dict[int, Pairing] = {}
    free = {each.transfer: each for each in known}
    for key, test in rounds:  # The surest first.
        by_key: dict[object, dict[str, Transfer]] = defaultdict(dict)
        for each in free.values():
            by_key[key(each)][each.transfer] = each
        for index, line in enumerate(lines):
            alike = {} if index in found else by_key[key(line)]
            fitting = (
                each
                for each in alike.values()
                if _same_account(line, each) and not _other_balance(line, each)
            )
            if other := next((each for each in fitting if test(line, each)), None):
                del alike[other.transfer], free[other.transfer]
                found[index] = Pairing(doubtful=other) if test is _might_be else Pairing(other)
    return [found.get(index, Pairing()) for index in range(len(lines))]


def cancelled_by(
    cancellation: Transfer, transfers: Sequence[Transfer], earlier: Sequence[Transfer]
) -> Transfer | None:
    """The transfer that a cancellation undoes, if that is certain. `earlier` have undone theirs."""
    day = cancellation.booking_date
    alike = [
        each
        for each in transfers
        if each.yen == cancellation.yen
        and _same_account(each, cancellation)
        and _agree(each, cancellation)
    ]
    that_day = [each for each in alike if each.booking_date in (day, cancellation.value_date)]
    if not that_day and any(_details(cancellation)):
        that_day = [each for each in alike if day - DAYS_TO_CANCEL <= each.booking_date < day]
    undone = {each.cancels: each for each in earlier}
    for other in filter(None, (undone.get(each.transfer) for each in that_day)):
        if other.on_statement != cancellation.on_statement and other.booking_date != day:
            return None  # The two files may be dating one cancellation differently.
    left = [each for each in that_day if each.transfer not in undone]
    left = [each for each in left if _same_reference(each, cancellation)] or left
    interchangeable = len({(each.booking_date, *_details(each)) for each in left}) == 1
    return left[-1] if interchangeable else None


def _booking(line: Transfer) -> tuple[object, ...]:
    return line.booking_date, line.yen, line.cancellation


def _with_balance(line: Transfer) -> tuple[object, ...]:
    return *_booking(line), line.balance


def _same_account(a: Transfer, b: Transfer) -> bool:
    """A CSV may name no account, or only its number."""
    ours, theirs = a.credited_account or "", b.credited_account or ""
    return ours.endswith(theirs) or theirs.endswith(ours)


def _other_balance(a: Transfer, b: Transfer) -> bool:
    return None not in (a.balance, b.balance) and a.balance != b.balance


def _details(line: Transfer) -> tuple[str | None, ...]:
    return name_key(line.payer), line.payer_code, line.edi


def _in_full(line: Transfer) -> tuple[object, ...]:
    return *_booking(line), *_details(line)


def _agree(a: Transfer, b: Transfer) -> bool:
    return all(x == y for x, y in zip(_details(a), _details(b), strict=True) if x and y)


def _could_be(a: Transfer, b: Transfer) -> bool:
    return _agree(a, b) and (a.other_deposit == b.other_deposit or bool(a.payer and b.payer))


def _might_be(a: Transfer, b: Transfer) -> bool:
    """A CSV may cut a name short, or put a code or the bank's own words before it."""
    short, long = sorted((name_key(a.payer), name_key(b.payer)), key=len)
    return _could_be(a, b) or ((a.from_sheet or b.from_sheet) and short in long)


def _same_reference(a: Transfer, b: Transfer) -> bool:
    comparable = a.on_statement == b.on_statement and a.bank_reference is not None
    return comparable and a.bank_reference == b.bank_reference


def _other_reference(a: Transfer, b: Transfer) -> bool:
    comparable = a.on_statement == b.on_statement and a.bank_reference and b.bank_reference
    return bool(comparable) and a.bank_reference != b.bank_reference

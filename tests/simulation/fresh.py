"""The first promise: the current bills are what a fresh ledger would make of the current facts."""

from pathlib import Path
from tempfile import TemporaryDirectory

from kenshin import InputError, Ledger
from tests.simulation.retailer import site_of

LONG_AFTER = "2030-01-01"
ONE_OFF_KINDS = ("late_interest", "penalty", "other")


def check_against_a_fresh_ledger(ledger, facts, run, tally):
    facts = list(_billable(ledger, facts))
    with TemporaryDirectory() as folder, Ledger(Path(folder) / "fresh.db") as fresh:
        left_out = _record_valid_sites(fresh, facts)
        held_by_then = _holds(fresh.run(run.date))
        due = _by_month(fresh.bills())
        # A run dated back still keeps right the bills that were issued for later periods.
        held_ever = _holds(fresh.run(LONG_AFTER))
        expected = _by_month(fresh.bills())
    issued = _by_month(bill for bill in ledger.bills() if site_of(bill.contract) not in left_out)
    held = {each for each in _holds(run) if site_of(each[0]) not in left_out}

    assert held_by_then <= held <= held_ever, f"held {held}, where a fresh ledger holds {held_ever}"
    assert due.keys() <= issued.keys(), f"not billed: {sorted(due.keys() - issued.keys())}"
    for key, bill in issued.items():
        if key in expected:
            ours, theirs = _substance(bill), _substance(expected[key])
            assert ours == theirs, f"{key} is {ours}, where a fresh ledger bills {theirs}"
            tally["bills compared"] += 1
        else:
            excused = bill.contract in dict(held) or _closes_after(run.date, bill, facts)
            assert excused, f"{key} stands, and a fresh ledger has no such bill"
            assert _is_metered(bill, facts), f"{key} stands, though its reading was withdrawn"
            tally["bills left standing"] += 1
    tally["sites left out"] += len(left_out)


def _billable(ledger, facts):
    """Without money, which only the next bill carries, and without the facts of no contract."""
    started = {None} | {fact["contract"] for fact in facts if fact["type"] == "contract_started"}
    for fact in facts:
        if "id" not in fact and fact.get("contract") in started:
            yield _as_agreed(ledger, fact) if fact["type"] == "usage_agreed" else fact


def _as_agreed(ledger, fact):
    """The figure was fixed on the day of the agreement, whatever became of its inputs."""
    events = [each for each in ledger.timeline(fact["contract"]) if each.type == "usage_agreed"]
    kwh = [each.data for each in events if each.data["from"] == str(fact["from"])][-1]["kwh"]
    return fact | {"method": "reference_meter", "metered_kwh": kwh}


def _record_valid_sites(fresh, facts):
    """A late fact can make an earlier one invalid, and no fresh ledger takes the two together.

    Returns the sites that had to be left out for that.
    """
    fresh.create()
    left_out = set()
    while True:
        rows = [fact for fact in facts if site_of(fact.get("contract", "-")) not in left_out]
        try:
            fresh.record(rows)
        except InputError as error:
            left_out |= {site_of(rows[each.place.row - 1]["contract"]) for each in error.problems}
        else:
            return left_out


def _holds(run):
    return {(each.contract, each.from_date) for each in run.held}


def _by_month(bills):
    return {(b.contract, b.month): b for b in bills if b.month and not b.withdrawn}


def _substance(bill):
    lines = [(line.kind, str(line.amount)) for line in bill.lines if not _is_one_off(line)]
    return str(bill.from_date), str(bill.to_date), bill.kwh, lines


def _is_one_off(line):
    return line.kind in ONE_OFF_KINDS or (line.kind == "statement_fee" and bool(line.sources))


def _closes_after(day, bill, facts):
    """Its reading has moved to a later month, which a run of this date cannot bill yet."""
    opening = bill.contract, bill.from_date
    return any((f.get("contract"), f.get("from")) == opening and f["to"] > day for f in facts)


def _is_metered(bill, facts):
    own = [fact for fact in facts if fact.get("contract") == bill.contract]
    return any(fact.get("from") == bill.from_date or fact["type"] == "half_hours" for fact in own)

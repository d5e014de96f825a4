"""An account worked out from the terms, sharing no code with the product.

It takes a contract's bills in their order of issue, as plain records, and its facts as dicts.
"""

from datetime import date
from fractions import Fraction
from types import SimpleNamespace

NEVER = date.max
TURN = "opening_balance bill payment received applied assignment write_off recovery refund returned"
AFTER_THE_CHARGE = {"late_interest", "penalty", "other"}


def _sum(bill, *kinds):
    return int(sum(line.amount for line in bill.lines if line.kind in kinds))


def _base(bill, total):
    fees = {line.kind for line in bill.lines if line.kind.endswith("_fee")} | AFTER_THE_CHARGE
    charge, levy = bill.total - _sum(bill, *fees), _sum(bill, "levy", "levy_reduction")
    if charge <= 0:
        return 0
    rate = Fraction(bill.tax_percent, 100 + bill.tax_percent)
    base = max(charge - levy - (int(charge * rate) - int(levy * rate)), 0)
    return base * min(Fraction(max(total, 0), charge), 1)


def _due(bill, bills):
    def own(each):
        moved = [b.moved_due_date for b in bills if b.month == each.month and b.moved_due_date]
        return moved[-1] if moved and each.revision == 1 else each.due_date

    def collects(other):
        if other.called_in or (not other.month and other.revision == 1):
            return other.number >= bill.number
        if other.revision > 1:
            return other.month == bill.month and other.number > bill.number and not other.with_next
        stands = not [b for b in bills if b.month == other.month][-1].withdrawn
        return other.month > bill.month and not other.with_next and stands

    if not bill.with_next:
        return own(bill)
    return max(own(bill), next((own(each) for each in bills if collects(each)), NEVER))


def _restate(revisions, waivers, bills):
    """One bill's debts and credits, as if what was taken off had never been billed."""
    steps, debts, credits, bases = list(revisions), [], [], []
    for waiver in sorted(waivers, key=lambda each: each["date"]):
        later = [b for b in revisions[1:] if b.date > waiver["date"]]
        steps.insert(steps.index(later[0]) if later else len(steps), waiver)
    billed = waived = total = 0
    for step in steps:
        if isinstance(step, dict):
            waived += step["yen"]
        else:
            bill, billed = step, billed + step.change
        was, total = total, billed - min(waived, max(billed, 0))
        bases.append(_base(bill, total))
        interest = _sum(bill, "late_interest") if step is revisions[0] and bill.revision == 1 else 0
        rise = max(total - was, interest, 0)
        fall = rise - (total - was)
        for debt in reversed(debts):
            debt.yen, fall = max(debt.yen - fall, 0), max(fall - debt.yen, 0)
        if fall:
            credits.append((bill.date, fall, revisions[0].date))
        if rise:
            names = {each.number for each in revisions}
            debts.append(_debt(bill.date, _due(bill, bills), rise, names, bill.interest))
            debts[-1].step = len(bases) - 1
    for debt in debts:
        debt.base = min(bases[debt.step :]) - (min(bases[debt.step - 1 :]) if debt.step else 0)
    return debts, credits


def _debt(day, due, yen, names=(), terms=None):
    return SimpleNamespace(
        date=day, due=due, yen=yen, billed=yen, names=names, terms=terms, paid=[]
    )


def _left(debt):
    return debt.yen - sum(yen for _, yen, _ in debt.paid)


def _interest(debts):
    """On the longest run of a bill's debts that the customer had settled before the next arose."""
    for count in range(len(debts), 0, -1):
        settled = debts[:count]
        if any(map(_left, settled)):
            continue
        day, _, how = max((each.paid[-1] for each in reversed(settled)), key=lambda paid: paid[0])
        if how != "given up" and all(day < each.date for each in debts[count:]):
            return int(
                sum(
                    each.base * Fraction(yen * (paid - each.due).days, each.yen * 3650)
                    for each in settled
                    for paid, yen, how in each.paid
                    if each.terms and how == "paid" and paid > each.due
                )
            )
    return 0


def _spare_first_debits(debts, facts):
    """Of a day's money, what a first debit took is for the youngest debts, as they were billed."""
    firsts = [f for f in facts if f.get("first_debit")]
    for day in {f["date"] for f in firsts}:
        yen = unused = sum(f["yen"] for f in firsts if f["date"] == day)
        unused -= sum(_part(debt, day, "first") for debt in debts if debt.due < day)
        for debt in sorted(debts, key=lambda each: each.date)[::-1]:
            own, other = _part(debt, day, "first"), _part(debt, day, "paid")
            if debt.date <= day and (own or other or not debt.yen):
                asked = min(yen, own + other + debt.billed - debt.yen)
                spared = max(min(asked - own, other, unused), 0) * (debt.due < day)
                yen, unused = yen - asked, unused - spared
                debt.paid[:0] = [(day, -spared, "paid"), (day, spared, "first")] * bool(spared)


def _part(debt, day, how):
    return sum(yen for paid, yen, means in debt.paid if (paid, means) == (day, how))


def account(bills, facts, on=NEVER):
    bills = [bill for bill in bills if bill.date <= on]
    facts = [f for f in facts if f["date"] <= on and "yen" in f and f["type"] != "other_charge"]
    by_bill, by_debts, ever, credits, events = {}, [], [], [], []
    for bill in bills:
        by_bill.setdefault(bill.month or bill.document or bill.number, []).append(bill)
    for month, revisions in by_bill.items():
        waivers = [f for f in facts if f["type"] == "waiver" and f["month"] == month]
        debts, its_credits = _restate(revisions, waivers, bills)
        ever += debts
        by_debts.append(debts := [debt for debt in debts if debt.yen])
        credits += its_credits
        events += [(debt.date, "bill", (debt.due, ""), debt) for debt in debts]
    events += [(day, "bill", (NEVER, "last"), {"yen": yen}) for day, yen, _ in credits]
    events += [
        (f["date"], f.get("action", f["type"]), f.get("id"), f)
        for f in facts
        if f["type"] != "waiver"
    ]
    events.sort(key=lambda each: (each[0], TURN.split().index(each[1]), each[2]))

    owing, spare, deposit, written_off = [], [], 0, 0
    for day, kind, _, what in events:
        yen, named, how = (
            (what["yen"], what.get("bill"), "paid") if type(what) is dict else (0, 0, "")
        )
        if not yen:
            owing.append(what)
        elif kind == "refund" or (kind == "opening_balance" and yen > 0):
            owing.append(_debt(day, what.get("due_date", day), yen))
        elif kind in ("received", "returned"):
            deposit += yen if kind == "received" else -yen
        else:
            if kind in ("write_off", "assignment"):
                coming = sum(c for dated, c, first in credits if first <= day < dated)
                yen, how = min(yen, max(sum(map(_left, owing)) - coming, 0)), "given up"
                written_off += yen * (kind == "write_off")
            elif kind == "recovery":
                yen, written_off, how = max(yen - written_off, 0), max(written_off - yen, 0), "free"
            deposit -= yen * (kind == "applied")
            spare.append([abs(yen), "first" if what.get("first_debit") else how])
        for debt in sorted(owing, key=lambda each: (named not in each.names, each.due)):
            for money in spare:
                if part := min(money[0], _left(debt)):
                    debt.paid.append((day, part, money[1]))
                    money[0] -= part
    _spare_first_debits(ever, facts)
    return SimpleNamespace(
        balance=sum(map(_left, owing)) - sum(yen for yen, _ in spare),
        overdue=sum(_left(debt) for debt in owing if debt.due < on),
        deposit=deposit,
        written_off=written_off,
        interest=sum(map(_interest, by_debts)),
    )

"""What waivers, write-offs, assignments and recoveries post, as the debts under them change.

Each is booked on its own date. On the date of a later restatement it shrinks or grows again.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from domain.bills import Bill
from domain.books import Role
from domain.events import Event, of_type
from domain.money import Assignment, Booked, MoneyFact, Recovery, Waiver, WriteOff
from projections.accounts import Account, in_turn, replay_account
from projections.debts import Restated
from projections.journal import Booking, Posting, Postings, difference, face_postings, summed
from tariffs.lines import total_of

RESTATABLE = (Waiver, WriteOff, Assignment, Recovery)


class _Taxed(NamedTuple):
    """The part of an amount that was billed with tax."""

    yen: int
    tax: int

    def share(self, part: int, whole: int) -> "_Taxed":
        return _Taxed(self.yen * part // whole, self.tax * part // whole) if part else _Taxed(0, 0)

    def less(self, other: "_Taxed") -> "_Taxed":
        return _Taxed(self.yen - other.yen, self.tax - other.tax)


def bookings(
    bills: Sequence[Bill], money: Sequence[Event[MoneyFact]], *, restating: bool = True
) -> list[Booking]:
    """By date. Without `restating`, the first calculation's facts stay at their face value."""
    facts = [event for event in in_turn(money) if isinstance(event.body, RESTATABLE)]
    if not facts:
        return []
    waived = {event.body.month for event in of_type(facts, Waiver)}
    days = {event.body.date for event in facts}
    # First bills too: a run that was dated back puts a revision before the bill that it revises.
    revised = {bill.key for bill in bills if bill.revision > 1}
    days |= {bill.date for bill in bills if bill.key in revised or bill.month in waived}
    found, booked = [], dict[int, Postings]()
    for day in sorted(day for day in days if day >= facts[0].body.date):
        so_far = [event for event in facts if event.body.date <= day]
        for event, restated in _postings(so_far, replay_account(bills, money, on=day)):
            at_face = not restating and first_calculation_knew(event.body)
            postings = face_postings(event.body) if at_face else restated
            change = difference(postings, booked.get(event.position, ()))
            if change or event.position not in booked:
                found.append(Booking(day, event, change))
            booked[event.position] = postings
    return found


def first_calculation_knew(fact: Booked) -> bool:
    return isinstance(fact, Assignment) or getattr(fact, "tax_percent", None) is not None


def _postings(
    facts: Sequence[Event[Booked]], account: Account
) -> Iterator[tuple[Event[Booked], Postings]]:
    written_off: Postings = ()  # And not yet recovered.
    for event in facts:
        fact, yen = event.body, account.counted.get(event.position, 0)
        if isinstance(fact, Waiver):
            postings = _waived(event.position, account)
        elif isinstance(fact, Recovery):
            taken = _in_proportion(written_off, yen)
            written_off = difference(written_off, taken)
            postings = [Posting("bank", fact.yen), Posting("receivable", yen - fact.yen)]
            postings += [Posting("recoveries", -p.yen, p.tax_percent, -p.tax) for p in taken]
        elif isinstance(fact, WriteOff) and fact.tax_percent is None:
            postings = [*_cleared(event.position, account), Posting("receivable", -yen)]
        else:
            postings = list(face_postings(fact, yen))
        written_off = summed([*written_off, *(p for p in postings if p.role == "bad_debts")])
        yield event, summed(postings)


def _debit(role: Role, yen: int, taxed: _Taxed, percent: int) -> list[Posting]:
    return [Posting(role, taxed.yen, percent, taxed.tax), Posting(role, yen - taxed.yen)]


def _taxed_in(bill: Bill) -> _Taxed:
    """Never more than the bill's total, which a negative charge outside tax can bring under it."""
    taxed = bill.total - int(total_of(line for line in bill.lines if not line.taxed))
    return _Taxed(taxed, bill.tax).share(max(min(taxed, bill.total), 0), taxed)


def _waived(position: int, account: Account) -> list[Posting]:
    for each in account.bills:
        if yen := each.waived.get(position):
            positions = list(each.waived)
            before = sum(each.waived[other] for other in positions[: positions.index(position)])
            forgone = difference(sales_forgone(each, before + yen), sales_forgone(each, before))
            return [*forgone, Posting("receivable", -yen)]
    return []


def sales_forgone(restated: Restated, yen: int) -> list[Posting]:
    """What waiving so much of a bill takes off sales, with the bill's tax in proportion."""
    bill, whole = restated.revisions[-1], restated.total + sum(restated.waived.values())
    return _debit("sales", yen, _taxed_in(bill).share(yen, whole), bill.tax_percent)


def _cleared(position: int, account: Account) -> Iterator[Posting]:
    """A write-off takes back the tax of the very debts that it clears."""
    left = account.counted[position]
    for each in account.bills:
        percent = each.revisions[-1].tax_percent
        for debt, taxed in zip(each.debts, _taxed_in_debts(each), strict=True):
            before = 0
            for part in (part for part in debt.settlements if part.means == "write_off"):
                if part.position == position:
                    upto = taxed.share(before + part.yen, debt.yen)
                    share = upto.less(taxed.share(before, debt.yen))
                    yield from _debit("bad_debts", part.yen, share, percent)
                    left -= part.yen
                before += part.yen
    yield Posting("bad_debts", left)  # An opening balance or a refund: no tax was charged here.


def _taxed_in_debts(bill: Restated) -> list[_Taxed]:
    """Each debt has the taxed yen that its revision added, as far as the bill still has them."""
    waived = sum(bill.waived.values())
    whole = _taxed_in(bill.revisions[-1])
    whole = whole.less(whole.share(waived, bill.total + waived))
    owed = sum(debt.yen for debt in bill.debts)
    shares, before = [], _Taxed(0, 0)
    for debt in bill.debts:
        assert debt.bill
        owed -= debt.yen
        then = max(_taxed_in(debt.bill).yen, whole.yen - owed, before.yen)
        upto = whole.share(min(then, before.yen + debt.yen, whole.yen), whole.yen)
        shares.append(upto.less(before))
        before = upto
    return shares


def _in_proportion(postings: Postings, yen: int) -> list[Posting]:
    whole, shares = sum(posting.yen for posting in postings), []
    for posting in postings:
        if posting.yen:
            part = posting.yen * yen // whole
            tax = posting.tax * part // posting.yen
            shares.append(Posting(posting.role, part, posting.tax_percent, tax))
            whole, yen = whole - posting.yen, yen - part
    return shares

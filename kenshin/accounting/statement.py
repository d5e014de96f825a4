"""A contract's account as a running statement."""

import datetime as dt
from collections.abc import Iterator
from operator import itemgetter

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import Event
from domain.market import Market
from domain.money import MoneyFact
from kenshin.formats.journals.vouchers import KIND_LABELS, RESTATED, bill_label
from kenshin.results.books import Statement, StatementLine
from projections.accounts import DAY_ORDER, Account, in_turn, replay_account
from projections.debts import Debt
from projections.forgoing import RESTATABLE, bookings
from projections.interest import late_interest
from projections.journal import Booking
from projections.movements import deposit_warning, refuse_movements, shrunken
from tariffs.lines import total_of
from tariffs.text import Text


def end_of(dossier: Dossier, market: Market) -> dt.date | None:
    contract = dossier.as_of(market)
    return contract.ending.date if contract and contract.ending else None


def no_bill_to_come(dossier: Dossier, market: Market, on: dt.date) -> bool:
    """Whether the contract was withdrawn, or had ended and was billed to its end, by a day."""
    contract = dossier.as_of(market)
    if contract is None or contract.ending is None:
        return contract is None
    bills = (event.body for event in dossier.issued(market.position) if event.body.date <= on)
    billed_to = [bill.supply.period.end_date for bill in bills if bill.supply]
    return contract.end_date <= min(on, max([contract.billing_from, *billed_to]))


def why_return_deposit(
    account: Account, dossier: Dossier, market: Market, on: dt.date
) -> Text | None:
    if not account.held.since:
        return None
    if dossier.as_of(market) is None:
        return Text(
            "the contract was withdrawn: return the deposit",
            "契約は取り消されています。保証金を返還してください",
        )
    return deposit_warning(account.held.since, on=on, ended=end_of(dossier, market))


def statement(dossier: Dossier, market: Market, *, upto: dt.date, on: dt.date) -> Statement:
    """All that is dated up to one day, with what is overdue on another."""
    issued = [event for event in dossier.issued(market.position) if event.body.date <= upto]
    money = [event for event in dossier.money(market.position) if event.body.date <= upto]
    bills, ended = [event.body for event in issued], end_of(dossier, market)
    account = replay_account(bills, money)

    warnings = list(_misfits(bills, money, account, ended))
    if to_return := why_return_deposit(account, dossier, market, on):
        warnings.append(to_return)
    if account.credit and account.written_off:
        warnings.append(_MAY_BE_A_RECOVERY)
    elif account.credit and no_bill_to_come(dossier, market, upto):
        warnings.append(_TO_RETURN)
    billed = sum(total_of(each.revisions[-1].lines, "late_interest") for each in account.bills)
    return Statement(
        contract=dossier.contract,
        date=on,
        balance=account.balance,
        overdue=account.overdue(on),
        credit=account.credit,
        deposit=account.deposit,
        deposit_since=account.held.since,
        unbilled_interest=int(total_of(late_interest(bills, money, on=upto)) - billed),
        written_off=account.written_off,
        lines=_lines(issued, money, account),
        warnings=warnings,
    )


_TO_RETURN = Text(
    "no coming bill will use the credit: return it, and record the refund",
    "今後の請求がないため、過入金を返金して記録してください",
)
_MAY_BE_A_RECOVERY = Text(
    "there is credit beside a debt that was written off: if the money was for that debt, retract"
    " the payment and record a recovery",
    "貸倒れにした債権がある一方で過入金があります。その債権への入金であれば、入金を取り消して"
    "償却債権の回収として記録してください",
)


def _misfits(
    bills: list[Bill], money: list[Event[MoneyFact]], account: Account, ended: dt.date | None
) -> Iterator[Text]:
    """What a later correction has undermined."""
    shrunk = {event.position: why for event, why in shrunken(money, account)}
    yield from shrunk.values()
    movements = {event.position: event.body for event in in_turn(money)}
    for event, field, why in refuse_movements(bills, money, ended=ended):
        if field == "yen" and event.position not in shrunk:
            fact = movements[event.position]
            yield Text(f"{fact.topic} {fact.id}: {why.en}", f"{fact.title} {fact.id}: {why.ja}")


def _lines(
    issued: list[Event[Bill]], money: list[Event[MoneyFact]], account: Account
) -> list[StatementLine]:
    """The same bills and bookings as the journal's, so the two agree on every day."""
    of_bills = {debt.bill.number: debt for debt in account.debts if debt.bill}
    of_facts = {debt.position: debt for debt in account.debts if debt.position}
    booked = bookings([event.body for event in issued], money)
    booked += [Booking.at_face(e) for e in in_turn(money) if not isinstance(e.body, RESTATABLE)]

    rows = [
        (
            event.body.date,
            DAY_ORDER.index("bill"),
            _bill_line(event, of_bills.get(event.body.number)),
        )
        for event in issued
    ]
    for each in booked:
        restated = each.date != each.source.body.date  # It follows the revision that caused it.
        turn = DAY_ORDER.index("bill" if restated else each.source.body.kind)
        rows.append((each.date, turn, _movement_line(each, of_facts.get(each.source.position))))
    lines, balance, deposit = [line for *_, line in sorted(rows, key=itemgetter(0, 1))], 0, 0
    for line in lines:
        line.balance = balance = balance + line.change
        line.deposit = deposit = deposit + line.deposit
    return lines


def _bill_line(event: Event[Bill], debt: Debt | None) -> StatementLine:
    bill = event.body
    label = bill_label(bill.month, bill.revision)
    return StatementLine(
        date=bill.date,
        kind="bill",
        label=f"{bill_label(bill.month, 1)} 再発行" if bill.reissued and not bill.change else label,
        bill=bill.number,
        month=bill.month,
        revision=bill.revision,
        position=event.position,
        change=bill.change,
        balance=0,
        deposit=0,
        due_date=debt.due_date if debt else None,
        unpaid=debt.unpaid if debt else 0,
    )


def _movement_line(booking: Booking, debt: Debt | None) -> StatementLine:
    fact = booking.source.body
    return StatementLine(
        date=booking.date,
        kind=fact.kind,
        label=KIND_LABELS[fact.kind] + (RESTATED if booking.date != fact.date else ""),
        month=getattr(fact, "month", None),
        id=fact.id,
        position=booking.source.position,
        change=booking.of("receivable"),
        balance=0,
        deposit=-booking.of("deposits"),
        due_date=debt.due_date if debt else None,
        unpaid=debt.unpaid if debt else 0,
    )

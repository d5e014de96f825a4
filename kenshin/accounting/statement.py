"""A contract's account as a running statement."""

import datetime as dt

from domain.bills import Bill
from domain.dossier import Dossier
from domain.market import Market
from kenshin.formats.journals.vouchers import KIND_LABELS, bill_label
from kenshin.results.books import Statement, StatementLine
from projections.accounts import Account, steps
from projections.interest import late_interest
from projections.movements import deposit_warning, refuse_movements
from tariffs.lines import total_of
from tariffs.text import Text


def end_of(dossier: Dossier, market: Market) -> dt.date | None:
    contract = dossier.as_of(market)
    return contract.ending.date if contract and contract.ending else None


def statement(dossier: Dossier, market: Market, *, upto: dt.date, on: dt.date) -> Statement:
    """All that is dated up to one day, with what is overdue on another."""
    issued = [event for event in dossier.issued(market.position) if event.body.date <= upto]
    money = [event for event in dossier.money(market.position) if event.body.date <= upto]
    bills, ended = [event.body for event in issued], end_of(dossier, market)
    positions = {event.body.number: event.position for event in issued}

    account, lines, debts = Account(), [], []
    for step in steps(bills, money, ended=ended):
        balance, known_debts = account.balance, len(account.debts)
        account.take(step)
        source: dict[str, object]
        if isinstance(bill := step.source, Bill):
            source = {"kind": "bill", "label": bill_label(bill.month, bill.revision)}
            source |= {"bill": bill.number, "month": bill.month, "revision": bill.revision}
            source |= {"position": positions[bill.number]}
        else:
            fact = bill.body
            source = {"kind": fact.kind, "label": KIND_LABELS[fact.kind], "id": fact.id}
            source |= {"position": bill.position}
        after = {"balance": account.balance, "deposit": account.deposit}
        figures = {"date": step.date, "change": account.balance - balance, **after}
        lines.append(StatementLine.model_validate(source | figures))
        debts += [(lines[-1], debt) for debt in account.debts[known_debts:]]
    for line, debt in debts:
        line.due_date, line.unpaid = debt.due_date, debt.unpaid

    warnings = [
        Text(
            f"{event.topic} {event.body.id}: {why.en}",
            f"{event.body.title} {event.body.id}: {why.ja}",
        )
        for event, field, why in refuse_movements(bills, money, ended=ended)
        if field == "yen"
    ]
    if to_return := deposit_warning(account.held.since, on=on, ended=ended):
        warnings.append(to_return)
    current = {bill.month or bill.number: bill for bill in bills}.values()
    billed = sum(total_of(bill.lines, "late_interest") for bill in current)
    return Statement(
        contract=dossier.contract,
        date=on,
        balance=account.balance,
        overdue=account.overdue(on),
        credit=account.credit,
        deposit=account.deposit,
        deposit_since=account.held.since,
        unbilled_interest=int(total_of(late_interest(bills, money, on=upto, ended=ended)) - billed),
        lines=lines,
        warnings=warnings,
    )

"""The trial balance (残高試算表) and the monthly summary, from running sums."""

import datetime as dt
from collections import Counter, defaultdict
from decimal import Decimal

from domain.books import Role
from kenshin.results.books import (
    AccountBalance,
    AccountNameView,
    BooksView,
    MonthSummary,
    TrialBalance,
)
from kenshin.store.log import Log
from kenshin.store.readmodels.journal import books_history, last_entry
from projections.books import ROLES
from projections.totals import DayTotal
from tariffs.dates import Month
from tariffs.lines import LABELS
from tariffs.money import exact


def day_totals(log: Log, first_date: dt.date | None, last_date: dt.date | None) -> list[DayTotal]:
    rows = log.tx.query(
        "SELECT * FROM day_totals WHERE date BETWEEN ? AND ? ORDER BY date, named_at",
        str(first_date or dt.date.min),
        str(last_date or dt.date.max),
    )
    return [DayTotal(dt.date.fromisoformat(day), *rest) for day, *rest in rows]


def trial_balance(log: Log, first_date: dt.date | None, last_date: dt.date | None) -> TrialBalance:
    """By what each account is for, so that one that was renamed keeps its balance."""
    history = books_history(log)
    sums: dict[tuple[Role, int], Counter[str]] = defaultdict(Counter)
    names: dict[Role, dict[str, None]] = defaultdict(dict)
    for total in day_totals(log, None, last_date):
        net, figures = total.yen - total.tax, sums[total.role, total.tax_percent]
        names[total.role][history.at(total.named_at).account(total.role).name] = None
        if first_date and total.date < first_date:
            figures["opening"] += net
        else:
            figures["debit" if net > 0 else "credit"] += abs(net)
    accounts = []
    for role, percent in sorted(sums, key=lambda key: (ROLES.index(key[0]), -key[1])):
        (name, sub_account), figures = history.latest.account(role), sums[role, percent]
        accounts.append(
            AccountBalance(
                account=name,
                sub_account=sub_account or None,
                former_names=[former for former in names[role] if former != name],
                role=role,
                tax_percent=percent or None,
                opening=figures["opening"],
                debit=figures["debit"],
                credit=figures["credit"],
                balance=figures["opening"] + figures["debit"] - figures["credit"],
            )
        )
    return TrialBalance(
        first_date=first_date,
        last_date=last_date,
        closed_through=history.latest.closed_through,
        last_entry=last_entry(log.tx),
        accounts=accounts,
        debit=sum(account.debit for account in accounts),
        credit=sum(account.credit for account in accounts),
    )


@exact
def summary(log: Log, month: Month | None, *, by_bill_month: bool) -> list[MonthSummary]:
    """A tariff with refunds still carried is listed even in a month when it billed nothing."""
    column = "bill_month" if by_bill_month else "posted_month"
    months: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    sql = f"SELECT {column}, tariff, item, sum(amount) FROM bill_totals GROUP BY 1, 2, 3"
    for its_month, tariff, item, amount in log.tx.query(sql):
        months[its_month][tariff][item] = int(amount)
    carried: Counter[str] = Counter()
    summaries = []
    for each in sorted({*months, month} if month else months):
        tariffs = months[each]
        for tariff in sorted({*tariffs, *(tariff for tariff, sen in carried.items() if sen)}):
            items = tariffs[tariff]
            carried[tariff] += items["carry_out"] + items["carry_in"]
            if month in (None, each):
                summaries.append(
                    MonthSummary(
                        month=each or None,
                        tariff=tariff or None,
                        bills=items["bills"],
                        kwh=items["kwh"],
                        amounts={kind: _yen(items[kind]) for kind in LABELS if items[kind]},
                        total=sum(items[kind] for kind in LABELS) // 100,
                        tax=items["tax"],
                        carried_refunds=_yen(carried[tariff]),
                    )
                )
    return summaries


def _yen(sen: int) -> Decimal:
    return Decimal(sen).scaleb(-2)


def books_view(log: Log) -> BooksView:
    books = books_history(log).latest
    names = {role: books.account(role) for role in ROLES}
    return BooksView(
        closed_through=books.closed_through,
        accounts=[
            AccountNameView(role=role, name=name, sub_account=sub_account or None)
            for role, (name, sub_account) in names.items()
        ],
    )

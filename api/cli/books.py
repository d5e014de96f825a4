"""account, ageing, trial-balance, summary, name-account and export journal."""

from typing import Annotated

import typer

from api.cli import closing
from api.cli.common import (
    Contract,
    Date,
    Json,
    Out,
    check_date,
    check_month,
    counted,
    open_ledger,
    print_json,
    print_table,
    report,
    say,
    write_bytes,
)
from domain.books import JournalEncoding, JournalFormat, Role
from kenshin.results.books import Aged, BooksView, JournalExport
from tariffs.lines import LABELS

commands = typer.Typer()
commands.add_typer(closing.commands)
exports = typer.Typer()


def _check_bound(value: str | None) -> str | None:
    return (check_month if len(value or "") == len("2024-05") else check_date)(value)


First = Annotated[
    str | None, typer.Option("--from", help="The first day or month.", callback=_check_bound)
]
Last = Annotated[
    str | None, typer.Option("--to", help="The last day or month, included.", callback=_check_bound)
]


@commands.command()
def account(
    context: typer.Context,
    contract: Contract,
    date: Annotated[
        str | None, typer.Option(help="Stop at the end of this day.", callback=check_date)
    ] = None,
    as_json: Json = False,
) -> None:
    """Show a contract's debts, payments, credit and deposit."""
    found = open_ledger(context).books.account(contract, date=date)
    if as_json:
        print_json(found)
        return
    print_table(
        ["date", "what", "ref", "change>", "balance>", "unpaid>", "due", "deposit>"],
        [
            (
                *(line.date, line.label, line.id or f"bill {line.bill}", line.change, line.balance),
                line.unpaid or None,
                line.due_date or ("with the next" if line.unpaid else None),
                line.deposit or None,
            )
            for line in found.lines
        ],
    )
    owes = f"owes {found.balance:,} yen, {found.overdue:,} of it overdue on {found.date}"
    say("", f"{found.contract} {f'has {found.credit:,} yen of credit' if found.credit else owes}.")
    if found.deposit_since:
        say(f"A deposit of {found.deposit:,} yen has been held since {found.deposit_since}.")
    if found.written_off:
        say(f"{found.written_off:,} yen has been written off and not recovered.")
    if (interest := found.unbilled_interest) > 0:
        say(f"Late interest of {interest:,} yen is still to be billed.")
    elif interest:
        say(f"The next run takes back {-interest:,} yen of late interest.")
    say(*(f"Warning: {warning}" for warning in found.warnings))


@commands.command()
def ageing(
    context: typer.Context,
    date: Date = None,
    limit: Annotated[int | None, typer.Option(min=0, help="List only so many contracts.")] = None,
    as_json: Json = False,
) -> None:
    """List the overdue by age, and the money to return."""
    found = open_ledger(context).books.ageing(date, limit=limit)
    if as_json:
        print_json(found)
        return

    def figures(aged: Aged) -> tuple[int, ...]:
        bands = aged.days_1_30, aged.days_31_60, aged.days_61_90, aged.days_over_90
        return aged.balance, aged.not_due, *bands

    say(f"{counted(found.overdue_contracts, 'contract')} overdue on {found.date}.", "")
    bands = ["1-30 days>", "31-60>", "61-90>", "over 90>"]
    print_table(
        ["contract", "name", "oldest due", "balance>", "not due>", *bands],
        [
            *((e.contract, e.name, e.oldest_due_date, *figures(e)) for e in found.items),
            ("all contracts", None, None, *figures(found.total)),
        ],
    )
    deposits = found.deposits_to_return
    say(*(f"{e.contract}: deposit of {e.deposit:,} yen: {e.reason}" for e in deposits))
    if found.credits_to_return:
        say("", "Credit that no coming bill will use, to be returned:", "")
        print_table(
            ["contract", "name", "since", "credit>"],
            [(e.contract, e.name, e.since, e.credit) for e in found.credits_to_return],
        )


@commands.command("trial-balance")
def trial_balance(
    context: typer.Context, first: First = None, last: Last = None, as_json: Json = False
) -> None:
    """Show each account's debits, credits and balance (残高試算表). A credit balance is negative."""
    found = open_ledger(context).books.trial_balance(first_date=first, last_date=last)
    if as_json:
        print_json(found)
        return
    rows: list[tuple[object, ...]] = []
    for each in found.accounts:
        name = " ".join(filter(None, (each.account, each.sub_account)))
        was = f" (was {', '.join(each.former_names)})" if each.former_names else ""
        rate = each.tax_percent and f"{each.tax_percent}%"
        rows.append((name + was, rate, each.opening, each.debit, each.credit, each.balance))
    rows.append(("total", None, None, found.debit, found.credit, None))
    print_table(["account", "tax>", "opening>", "debit>", "credit>", "balance>"], rows)
    say("", closing.closed_through(found.closed_through))


@commands.command()
def summary(
    context: typer.Context,
    month: Annotated[str | None, typer.Option(help="YYYY-MM.", callback=check_month)] = None,
    by_bill_month: Annotated[
        bool, typer.Option("--by-bill-month", help="Not by the month in which bills were posted.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Sum the bills by month, tariff and kind of line. It adds kWh and the refunds still carried."""
    books = open_ledger(context).books
    found = books.summary(month, by_bill_month=by_bill_month)
    if as_json:
        print_json(*found)
        return
    if not found:
        say("No bills." if by_bill_month else "No bills were posted. Try --by-bill-month.")
    for its_month in dict.fromkeys(each.month for each in found):
        own = [each for each in found if each.month == its_month]
        kinds = [kind for kind in LABELS if any(kind in each.amounts for each in own)]
        rows = [
            ("bills", *(each.bills for each in own)),
            ("kWh", *(each.kwh for each in own)),
            *((LABELS[kind], *(each.amounts.get(kind) for each in own)) for kind in kinds),
            ("total", *(each.total for each in own)),
            ("of which tax", *(each.tax for each in own)),
            ("refunds still carried", *(each.carried_refunds for each in own)),
        ]
        headers = [f"{each.tariff or 'billed alone'}>" for each in own]
        print_table([its_month or "no bill month", *headers], rows)
        say("")


@commands.command("name-account")
def name_account(
    context: typer.Context,
    role: Annotated[Role | None, typer.Argument(help="Leave out to list the names.")] = None,
    name: Annotated[str | None, typer.Argument(help="勘定科目, as accounting has it.")] = None,
    sub_account: Annotated[str | None, typer.Option(help="補助科目.")] = None,
    reason: Annotated[str | None, typer.Option(help="Needed to change a name again.")] = None,
    as_json: Json = False,
) -> None:
    """Name an account for the entries posted from now on."""
    books = open_ledger(context).books
    if role:
        if name is None:
            raise typer.BadParameter(f"give the name for {role}")
        books.name_account(role, name, sub_account=sub_account, reason=reason)
    (print_json if as_json else _print_names)(books.settings())


def _print_names(books: BooksView) -> None:
    rows = [(each.role, each.name, each.sub_account) for each in books.accounts]
    print_table(["role", "account", "sub-account"], rows)


@exports.command()
def journal(
    context: typer.Context,
    format: Annotated[JournalFormat, typer.Option(help="The layout.")] = "csv",
    first: First = None,
    last: Last = None,
    by_day: Annotated[bool, typer.Option("--by-day", help="One entry for each day.")] = False,
    encoding: Annotated[
        JournalEncoding | None, typer.Option(help="Default: the layout's. Excel wants utf-8-sig.")
    ] = None,
    split: Annotated[
        int | None, typer.Option(min=1, help="Number the files, each of at most so many rows.")
    ] = None,
    out: Out = None,
    as_json: Annotated[bool, typer.Option("--json", help="With --out, report in JSON.")] = False,
) -> None:
    """Write the journal as CSV, or for 弥生, マネーフォワード or freee."""
    if split and not (out and out.name):
        raise typer.BadParameter("--split needs --out with a file's name")
    file = open_ledger(context).books.export_journal(
        format, first_date=first, last_date=last, by_day=by_day, encoding=encoding
    )
    paths = []
    if split and out:
        for number, part in enumerate(file.parts(split), 1):
            paths.append(out.with_stem(f"{out.stem}-{number:03}"))
            write_bytes([part], paths[-1])
    else:
        write_bytes(file, out)
        paths = [out] if out else []
    done = JournalExport(
        entries=file.entries, rows=file.rows, files=list(map(str, paths)), warnings=file.warnings
    )
    if as_json and paths:
        print_json(done)
        return
    for warning in done.warnings:
        report(f"Warning: {warning}")
    if paths:
        entries = f"{done.entries:,} {'entry' if done.entries == 1 else 'entries'}"
        report(f"Wrote {entries} in {counted(done.rows, 'row')} to {', '.join(done.files)}.")

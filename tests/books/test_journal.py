from domain.books import AccountNamed, MonthClosed
from domain.events import Retraction
from projections.books import Books, BooksHistory
from projections.journal import net_of_tax
from tests.books.making import bill, day, entries_of, event, money, paid

OPEN = Books()
MAY_CLOSED = OPEN.after(event(MonthClosed(month="2024-05")))
DATES = "2024-05", "2024-05-20", "2024-06-19"


def posted(body, previous=None, books=OPEN):
    """Each entry's date and lines: a debit is positive."""
    entries = entries_of(event(body), previous, books)
    return [
        (str(entry.date), {(p.role, p.tax_percent): p.yen for p in net_of_tax(entry.postings)})
        for entry in entries
    ]


def test_a_bill_tells_sales_tax_levy_subsidy_fees_penalties_and_interest_apart():
    amounts = {"energy": "9928.50", "subsidy": "-1228.50", "levy": 1_100, "statement_fee": 165}
    amounts |= {"cancellation_fee": 9_800, "late_interest": 30}
    ((_, lines),) = posted(bill(*DATES, **amounts))
    assert lines == {
        ("receivable", 0): 19_795,
        ("sales", 10): -7_910,  # 8,700 less what is left of the tax: 905 − 100 − 15.
        ("levy", 10): -1_000,
        ("fees", 10): -150,
        ("tax", 10): -905,  # 9,965 × 10 ÷ 110, cut once.
        ("penalties", 0): -9_800,
        ("interest", 0): -30,
        ("subsidy_receivable", 0): 1_228,
        ("subsidy", 0): -1_228,
    }


def test_a_revision_posts_its_difference_and_nothing_if_no_amount_moved():
    first = bill(*DATES, energy=11_000, levy=1_100)
    lower = bill("2024-05", "2024-07-01", "2024-06-19", after=first, energy=9_900, levy=1_100)
    assert posted(lower, first) == [
        ("2024-07-01", {("receivable", 0): -1_100, ("sales", 10): 1_000, ("tax", 10): 100})
    ]
    assert posted(bill(*DATES, after=first, energy=11_000, levy=1_100), first) == []


def test_a_revision_to_another_rate_moves_the_tax_between_rates():
    first = bill(*DATES, percent=8, energy=11_880)
    ((_, lines),) = posted(bill(*DATES, after=first, energy=11_880), first)
    assert lines == {
        ("sales", 8): 11_000,
        ("tax", 8): 880,
        ("sales", 10): -10_800,
        ("tax", 10): -1_080,
    }


def test_a_corrected_payment_posts_its_difference():
    wrong, right = (paid("2024-05-25", yen, id="P").body for yen in (5_000, 500))
    assert posted(right, wrong) == [("2024-05-25", {("bank", 0): -4_500, ("receivable", 0): 4_500})]
    assert posted(Retraction(wrong), wrong) == [
        ("2024-05-25", {("bank", 0): -5_000, ("receivable", 0): 5_000})
    ]
    assert posted(right, Retraction(wrong)) == posted(right)


def test_a_payment_that_moves_to_another_day_is_reversed_on_the_first():
    wrong, right = paid("2024-05-25", 500).body, paid("2024-06-25", 500).body
    assert posted(right, wrong, MAY_CLOSED) == [
        ("2024-06-01", {("bank", 0): -500, ("receivable", 0): 500}),
        ("2024-06-25", {("bank", 0): 500, ("receivable", 0): -500}),
    ]


def test_a_write_off_takes_back_the_tax_in_it():
    ((_, lines),) = posted(money("write_off", "2024-05-25", 10_800, tax_percent=8).body)
    assert lines == {("bad_debts", 8): 10_000, ("tax", 8): 800, ("receivable", 0): -10_800}


def test_a_deposit_touches_receivables_only_when_applied():
    def roles(action):
        ((_, lines),) = posted(money("deposit", "2024-05-25", 9, action=action).body)
        return {role: yen for (role, _), yen in lines.items()}

    assert roles("received") == {"bank": 9, "deposits": -9}
    assert roles("applied") == {"deposits": 9, "receivable": -9}
    assert roles("returned") == {"deposits": 9, "bank": -9}


def test_what_is_dated_in_or_before_a_closed_month_posts_on_the_first_open_day():
    bodies = bill(*DATES, energy=1), paid("2023-01-01", 1).body, paid("2024-06-02", 1).body
    dates = [posted(body, books=MAY_CLOSED)[0][0] for body in bodies]
    assert dates == ["2024-06-01", "2024-06-01", "2024-06-02"]


def test_no_retraction_and_no_earlier_closing_reopens_a_month():
    books = MAY_CLOSED.after(event(Retraction(MonthClosed(month="2024-05"))))
    books = books.after(event(MonthClosed(month="2023-12")))
    assert (books.closed_through, books.first_open_date) == ("2024-05", day("2024-06-01"))


def test_a_name_holds_from_its_event_until_it_is_retracted():
    fact = AccountNamed(role="sales", name="電灯料")
    named, retracted = event(fact), event(Retraction(fact))
    history = BooksHistory([retracted, named])
    positions = named.position - 1, named.position, retracted.position
    names = [history.at(position).account("sales").name for position in positions]
    assert names == ["売上高", "電灯料", "売上高"]

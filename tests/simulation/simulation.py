"""One seed's story: the post arrives, the clerk enters it and runs, and the promises are checked."""

from collections import Counter
from random import Random

from domain.due_dates import next_bank_day
from tests.simulation import promises
from tests.simulation.books import Accountant, payments
from tests.simulation.clerk import Clerk
from tests.simulation.contracts import days
from tests.simulation.desk import Desk
from tests.simulation.fresh import check_against_a_fresh_ledger
from tests.simulation.post import Post
from tests.simulation.retailer import make_up_retailer
from tests.simulation.twins import check_the_principle

VISITS = 6


def simulate(seed, ledger):
    """Returns a tally of what the story held. Any failure names the seed that replays it."""
    try:
        return Simulation(Random(seed), ledger).play()
    except Exception as error:
        error.add_note(f"seed {seed}: python -m tests.simulation --first {seed} --seeds 1")
        raise


class Simulation:
    def __init__(self, random, ledger):
        self.random, self.ledger, self.tally = random, ledger, Counter()
        self.post, self.clerk = Post(random), Clerk(random, ledger, self.tally)
        self.accountant = Accountant(ledger, self.tally)
        self.desk = Desk(random, ledger, self.tally)
        self.happenings = make_up_retailer(random)
        self.contracts = {fact["contract"] for _, fact in self.happenings if "contract" in fact}
        self.bills = []  # Every revision so far.
        self.past = {}  # What that was at each position where a run ended.

    def play(self):
        random, ledger = self.random, self.ledger
        for day, fact in self.happenings:
            self.post.send(day, fact)
        dates = [day for day, _ in self.happenings]
        today = min(dates) + days(30)
        stride = (max(dates) - today).days // VISITS
        for _ in range(VISITS):
            today = next_bank_day(today + days(max(stride + random.randint(-5, 5), 1)))
            if random.random() < 0.3:
                for bill in self.one_of(bill for bill in self.bills[-3:] if bill.month):
                    self.post.restate(today, bill.month)
            self.desk.hear_from_the_bank()
            self.clerk.enter(self.post.known_on(today))
            if random.random() < 0.3:
                self.clerk.import_an_old_file_again()
            if random.random() < 0.15:
                promises.check_rebuild(ledger)
            if random.random() < 0.25:
                self.accountant.close_the_month_before(today)
            dated_back = random.random() < 0.2
            early = (
                not dated_back and random.random() < 0.4
            )  # Before the run has corrected anything.
            debited = self.desk.request_debits(today, self.facts) if early else set()
            run_date = today - days(random.randint(10, 90) * dated_back)
            _, new = self.run(run_date, dated_back=dated_back, afresh=random.random() < 0.35)
            lowered = {bill.contract for bill in new if bill.revision > 1 and bill.change < 0}
            assert not debited & lowered, f"{debited & lowered} were debited past a correction"
            self.desk.work(today, self.facts)
            if not early and random.random() < 0.5:
                self.desk.request_debits(next_bank_day(today + days(1)), self.facts)

        head = ledger.status().head
        self.clerk.enter_whole(self.post.truth)
        self.desk.hear_from_the_bank()
        run, _ = self.run(today + days(150))
        assert not run.held, f"the whole truth leaves {run.held} held"
        promises.check_the_past(ledger, *random.choice(list(self.past.items())))
        self.accountant.check_the_journal_only_grew()
        self.accountant.check_the_returns()
        promises.check_verify(ledger, head)
        check_the_principle(random, self.tally)
        return self.tally

    @property
    def facts(self):
        return list(self.clerk.current.values())

    def run(self, day, *, dated_back=False, afresh=True):
        random, ledger, facts = self.random, self.ledger, self.facts
        preview = ledger.preview(day) if random.random() < 0.4 else None
        run = ledger.run(day, previewed_at=preview and preview.position)
        known, self.bills = len(self.bills), list(ledger.bills(all_revisions=True))
        new = [bill for bill in self.bills if bill.bill > known]

        promises.check_numbers_and_changes(self.bills)
        promises.check_counts(run, new)
        if preview:
            promises.check_preview(preview, run, new)
        if afresh:
            check_against_a_fresh_ledger(ledger, facts, run, self.tally)
        promises.check_second_run(ledger, run)
        promises.check_nothing_was_skipped(ledger, run, self.contracts)
        if not dated_back:
            promises.check_other_charges(ledger, facts, run, new)
        for bill in self.one_of(bill for bill in new if bill.revision > 1 and bill.month):
            promises.check_dispute(ledger, bill)
        # Behind a hold, a reissue or a lowered charge revises a bill that cannot be calculated.
        held = {each.contract for each in run.held}
        priced = (b for b in new if b.month and not b.withdrawn and b.contract not in held)
        for bill in self.one_of(priced):
            promises.check_replay(ledger, bill, run.position)
        for position, bills in self.one_of(self.past.items()):
            promises.check_the_past(ledger, position, bills)
        money = {contract: self.desk.money(contract, facts) for contract in sorted(self.contracts)}
        self.accountant.check(money, day - days(random.choice((0, 0, 20, 50))))

        for paid, payment in payments(random, new):
            self.post.send(paid, payment)
        self.past[run.position] = self.bills
        self.tally.update(bills=run.issued, revisions=run.corrected, holds=len(run.held))
        self.tally["withdrawals"] += sum(bill.withdrawn for bill in new)
        self.tally.update({f"{line.kind} lines" for bill in new for line in bill.lines})
        return run, new

    def one_of(self, items):
        items = list(items)
        return self.random.sample(items, min(1, len(items)))

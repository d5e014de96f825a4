"""What must hold of any ledger after a run, whatever it was told and in whatever order."""

from collections import defaultdict

from kenshin.store import readmodels
from kenshin.store.dossiers import dossiers
from projections.catching_up import catch_up


def check_preview(preview, run, new_bills):
    def planned(bills):
        return sorted(
            (b.contract, b.month or "", b.revision, b.kwh, b.total, b.change) for b in bills
        )

    assert planned(preview.bills + preview.corrections) == planned(new_bills), "the preview differs"
    assert preview.held == run.held, "the preview holds other contracts"
    moved = sum(bill.change for bill in new_bills if bill.revision > 1)
    assert sum(cause.yen for cause in preview.causes) == preview.corrected_yen == moved


def check_counts(run, new_bills):
    revisions = sum(bill.revision > 1 for bill in new_bills)
    assert (run.issued, run.corrected) == (len(new_bills) - revisions, revisions)
    assert all(bill.date == run.date for bill in new_bills)


def check_second_run(ledger, run):
    again = ledger.run(run.date)
    assert (again.issued, again.corrected) == (0, 0), "a second run issued something"
    assert again.held == run.held, "a second run holds other contracts"


def check_nothing_was_skipped(ledger, run, contracts):
    """A run looks at few contracts and resumes from bookmarks. Replaying them all adds nothing."""
    with ledger._store.read() as log:
        market = ledger._store.market(log)
        for dossier in dossiers(log, sorted(contracts)):
            missed = catch_up(dossier, market, run.date).bills
            assert not missed, f"replaying the whole contract would also issue {missed}"


def check_numbers_and_changes(bills):
    """`bills` are all revisions ever issued."""
    numbers = sorted(bill.bill for bill in bills)
    assert numbers == list(range(1, len(bills) + 1)), f"bill numbers are not 1, 2, 3…: {numbers}"
    months = defaultdict(list)
    firsts = {}
    for bill in sorted(bills, key=lambda bill: bill.bill):
        firsts[bill.bill] = firsts.get(bill.corrects, bill.bill)
        assert sum(line.amount for line in bill.lines) == bill.total
        months[bill.contract, bill.month or firsts[bill.bill]].append(bill)
    for key, revisions in months.items():
        assert [bill.revision for bill in revisions] == list(range(1, len(revisions) + 1))
        assert [bill.corrects for bill in revisions] == [None] + [b.bill for b in revisions[:-1]]
        changes = sum(bill.change for bill in revisions)
        assert changes == revisions[-1].total, f"the changes of {key} do not add up to its total"


def check_other_charges(ledger, facts, run, new_bills):
    """A new bill brings a contract's other charges up to date: each is billed exactly once."""
    for contract in sorted({bill.contract for bill in new_bills if bill.revision == 1}):
        own = [fact for fact in facts if fact.get("contract") == contract]
        if any(fact["type"] == "contract_started" for fact in own):
            arisen = [f for f in own if f["type"] == "other_charge" and f["date"] <= run.date]
            lines = [line for bill in ledger.bills(contract) for line in bill.lines]
            billed = sum(line.amount for line in lines if line.kind == "other")
            assert billed == sum(int(fact["yen"]) for fact in arisen), f"{contract}: other charges"


def check_dispute(ledger, bill):
    dispute = ledger.dispute(bill.contract, bill.month)
    first, last = dispute.revisions[0], dispute.revisions[-1]
    moved = sum(cause.yen for cause in dispute.causes)
    assert moved == last.total - first.total, f"the causes of bill {bill.bill} do not add up"
    for cause in dispute.causes:
        # Money that was recorded ahead of its date counts only when that date comes.
        known_before = cause.position <= first.rated_at and "yen" not in cause.event.data
        assert not known_before, f"no fact explains bill {bill.bill}"
        assert cause.position <= last.rated_at


def check_replay(ledger, bill, position):
    """`position` is where the run that issued the bill ended."""
    replayed = ledger.replay(bill.contract, bill.month, as_of=position)
    assert (replayed.bill, len(replayed.lines)) == (bill.bill, len(bill.lines))
    # A revision may repeat a line as it was, though a fact that it cites was since corrected
    # without moving a yen.
    revisions = ledger.bills(bill.contract, bill.month, all_revisions=True)
    repeated = [line for each in revisions if each.bill == bill.corrects for line in each.lines]
    for ours, theirs in zip(replayed.lines, bill.lines, strict=True):
        aside = {"sources", "basis"} if theirs in repeated else set()
        assert ours.model_dump(exclude=aside) == theirs.model_dump(exclude=aside), (
            f"bill {bill.bill} replays"
        )


def check_the_past(ledger, position, bills):
    then = list(ledger.bills(as_of=position, all_revisions=True))
    assert then == bills, f"the bills as of {position} have changed"


def check_rebuild(ledger):
    def contents():
        with ledger._store.read() as log:
            return log.head, {table.name: list(log.tx.scan(table)) for table in readmodels.TABLES}

    live = contents()
    ledger.rebuild()
    assert contents() == live, "the rebuilt read models differ from the live ones"


def check_verify(ledger, head):
    verification = ledger.verify(head=head)
    assert verification.ok, f"verify fails: {verification.faults}"

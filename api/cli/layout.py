"""Bills, disputes and events, laid out for a terminal."""

from collections.abc import Sequence

from api.cli.common import print_table, say
from kenshin.results.bills import BillView, Dispute, Explanation, LineView
from kenshin.results.events import EventView

_BILL_SUMMARY = ("number", "month", "revision", "total", "change")


def _facts(event: EventView) -> dict[str, object]:
    if event.type == "bill_issued":
        return {name: event.data[name] for name in _BILL_SUMMARY if event.data[name] is not None}
    if event.type == "half_hours":
        return {"date": event.data["date"]}
    return {name: value for name, value in event.data.items() if name != "contract"}


def describe(event: EventView) -> str:
    """Two lines: what it says; and when, by whom, from where and why it was recorded."""
    action = " retracted" if event.retracted else ""
    if event.version > 1 and not event.retracted and event.type != "bill_issued":
        action = " corrected"
    facts = " ".join(f"{name}={value}" for name, value in _facts(event).items())
    origin = [f"recorded {event.recorded_at:%Y-%m-%d %H:%M:%S} JST by {event.actor}"]
    if event.effective_date:
        origin.insert(0, f"effective {event.effective_date}")
    if event.file:
        origin.append(f"from {event.file}" + (f":{event.row}" if event.row else ""))
    if event.reason:
        origin.append(f"reason: {event.reason}")
    return f"#{event.position} {event.type}{action}: {facts}\n    {', '.join(origin)}"


def _positions(positions: list[int]) -> str:
    """Consecutive ones as a range: half hours that came daily are an event a day."""
    runs: list[list[int]] = []
    for position in positions:
        if runs and runs[-1][-1] == position - 1:
            runs[-1].append(position)
        else:
            runs.append([position])
    shown = (
        f"#{run[0]}-{run[-1]}" if len(run) > 2 else " ".join(f"#{p}" for p in run) for run in runs
    )
    return " ".join(shown)


def print_lines(lines: Sequence[LineView], *, total: int, tax: int, tax_percent: int) -> None:
    rows: list[tuple[object, ...]] = []
    for line in lines:
        sources = _positions(sorted(line.sources))
        rows.append((line.label, line.amount, f"{line.arithmetic}  [{line.clause}] {sources}"))
        rows += [("", "", f"  {step}") for step in line.basis.split("。") if step]
    rows.append(("合計", f"{total:,}   ", f"うち消費税（{tax_percent}%） {tax:,}円"))
    print_table(["line", "yen>", "arithmetic [clause] #events"], rows)


def print_bill(bill: BillView) -> None:
    number = f"Bill {bill.bill}" if bill.bill else "Not issued"
    corrects = f", correcting bill {bill.corrects} by {bill.change:+,} yen" if bill.corrects else ""
    say(
        f"{number}: {bill.contract} {bill.month or 'one-off charges'}, revision {bill.revision}{corrects}"
    )
    if bill.month:
        say(f"{bill.plan_name}, {bill.from_date} to {bill.to_date}, {bill.kwh:,} kWh")
    due = "" if bill.withdrawn else f", due {bill.due_date or 'with the next bill'}"
    say(
        f"Dated {bill.date}{due}; rated at position {bill.rated_at} by calculation {bill.calculation}"
    )
    say(*bill.notes, "Withdrawn: its period no longer exists." if bill.withdrawn else "")
    if bill.splits:
        print_table(
            ["from", "to", "capacity>", "days>", "supplied>", "share>", "kWh>", "tier widths"],
            [
                (
                    s.from_date,
                    s.to_date,
                    s.capacity,
                    s.days,
                    s.supplied_days,
                    s.share,
                    s.kwh,
                    " / ".join(map(str, s.tier_widths)),
                )
                for s in bill.splits
            ],
        )
        say(*(f"  {step}" for s in bill.splits for step in s.working.split("。") if step), "")
    if bill.lines:
        print_lines(bill.lines, total=bill.total, tax=bill.tax, tax_percent=bill.tax_percent)
    if carry := bill.carry:
        say(
            f"\nRefund: {carry.brought_in:,} brought in + {carry.granted:,} granted"
            f" = {carry.used:,} used + {carry.carried_on:,} carried on"
        )
    if isinstance(bill, Explanation) and bill.events:
        say("", *map(describe, bill.events))


def print_dispute(dispute: Dispute) -> None:
    bills = dispute.revisions
    say(f"{dispute.contract} {dispute.month}")
    rows: list[tuple[object, ...]] = [
        ("bill", *(str(bill.bill) for bill in bills), ""),
        ("date", *(bill.date for bill in bills), ""),
        ("kWh", *(bill.kwh for bill in bills), f"{bills[-1].kwh - bills[0].kwh:+,}"),
        *(
            (line.label, *line.amounts, f"{line.change:+,}" if line.change else "")
            for line in dispute.lines
        ),
        ("合計", *(bill.total for bill in bills), f"{dispute.change:+,}"),
    ]
    print_table(["", *(f"revision {bill.revision}>" for bill in bills), "change>"], rows)
    say("", "Causes" if dispute.causes else "No later fact has moved this bill's total.")
    for cause in dispute.causes:
        say(f"{cause.yen:+,} yen in revision {cause.revision}: {describe(cause.event)}")
        if cause.replaced:
            say("    it replaced " + describe(cause.replaced).partition("\n")[0])
    parts = {"waived": dispute.waived, "written off or assigned": dispute.given_up}
    settled = "".join(f"{yen:,} yen is {what}; " for what, yen in parts.items() if yen)
    say("", f"Of this bill, {settled}{dispute.unpaid:,} yen is unpaid.")

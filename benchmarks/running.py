"""The run: its rate, what it stores, and what history adds to it."""

import shutil
import time
from functools import partial
from itertools import count
from statistics import median
from unittest.mock import patch

from benchmarks import half_hourly, peer_pysam, retailer
from benchmarks.bench import stored_bytes
from kenshin import Ledger
from kenshin.billing.reviewing import Reviewer
from tests.postgres import Server

RATES = "{:,.0f} ÷ {:,.0f} bills/s"
TIMES = "{:.2f} ÷ {:.2f} s"
HISTORY_MONTHS, REVIEWED_MONTHS = 60, 14


def timed_run(release, db, size, month=1, **options):
    date = retailer.run_date(month)
    run = release.kenshin(db, "run", "--date", date, "--workers", 2, **options)
    assert (run.result["issued"], run.result["held"][:3]) == (size, []), run.result["held"][:3]
    return run


def bills_a_second(bench, release, db):
    return lambda: bench.size / timed_run(release, bench.copy(db), bench.size).seconds


def peer(kind="tiers"):
    years = 200 if kind == "tiers" else 100
    return lambda: median(peer_pysam.bills_per_second(kind, years) for _ in range(3))


def from_half_hours(kind, bench):
    db = bench.folder / "half-hours.db"
    bench.ours.kenshin(db, "import", *half_hourly.write_month(bench.folder, bench.size, kind))
    plan = {"bands": "banded", "spot": "market-linked"}[kind]
    measure = f"run of {bench.size:,} {plan} contracts from half hours ÷ PySAM `{kind}`"
    bench.ratio(measure, RATES, bills_a_second(bench, bench.ours, db), peer(kind))


def from_readings(bench):
    ours, first = (
        bills_a_second(bench, release, bench.ledger(release))
        for release in (bench.ours, bench.first)
    )
    measure = f"run of {bench.size:,} contracts on monthly readings"
    bench.ratio(f"{measure} ÷ first release", RATES, ours, first)
    bench.ratio("the same ÷ PySAM `tiers`", RATES, ours, peer())


def bill_bytes(bench):
    def added(release):
        before, after = (bench.ledger(release, stage=stage) for stage in ("read", "billed"))
        return (stored_bytes(after) - stored_bytes(before)) / bench.size

    bench.compare(
        "bytes stored for a bill, with its indexes and journal entry ÷ first release",
        "{:,.0f} ÷ {:,.0f} bytes",
        (added(bench.ours), added(bench.first)),
    )


def with_history(bench, size, months):
    """Each month is billed in turn, and every bill but the last is paid in time."""
    db = bench.folder / f"{months}-months.db"
    shutil.copy(bench.ledger(bench.ours, size=size, stage="billed"), db)
    with Ledger(db, actor="benchmark") as ledger:
        for month in range(2, months + 1):
            readings = retailer.write_readings(bench.folder / "readings.csv", size, month)
            facts = [*retailer.payments(ledger, month - 1), *retailer.indices(month), readings]
            ledger.record(facts)
            assert ledger.run(retailer.run_date(month)).issued == size
    return db


def history(bench):
    """In this process, on one core: at this size a command's start-up would hide the difference."""
    size = max(bench.size // 20, 16)

    def rebilling(months):
        db = with_history(bench, size, months)
        with Ledger(db, actor="benchmark") as ledger:
            revised = {"type": "subsidy", "month": retailer.month_number(months), "yen_per_kwh": 3}
            ledger.record([revised], reason="Revised")

        def seconds():
            with Ledger(bench.copy(db), actor="benchmark") as ledger:
                started = time.perf_counter()
                run = ledger.run(retailer.run_date(months))
                taken = time.perf_counter() - started
            assert run.corrected > size * 0.99  # A topped-up bill has no subsidy.
            return taken

        return seconds

    measure = (
        f"rebilling {size:,} contracts' latest month after a revised index:"
        f" {HISTORY_MONTHS} months of history ÷ 1"
    )
    bench.ratio(measure, TIMES, rebilling(HISTORY_MONTHS), rebilling(1), rounds=5)


def review(bench):
    """Fourteen months of the clean retailer, in this process, with a clock round the review."""
    size, flags, reviewing, running = max(bench.size // 20, 16), 0, 0.0, 0.0
    untimed = Reviewer.review

    def timed(*arguments):
        nonlocal reviewing
        started = time.process_time()
        reviewed = untimed(*arguments)
        reviewing += time.process_time() - started
        return reviewed

    db = bench.copy(bench.ledger(bench.ours, size=size, stage="contracts"))
    with Ledger(db, actor="benchmark") as ledger, patch.object(Reviewer, "review", timed):
        for month in range(1, REVIEWED_MONTHS + 1):
            readings = retailer.write_readings(bench.folder / "readings.csv", size, month)
            ledger.record([*retailer.indices(month), readings])
            started = time.process_time()
            flags += len(ledger.run(retailer.run_date(month)).flags)
            running += time.process_time() - started
    bench.figure(
        "flags on a clean, seasonal retailer", f"{flags:,} in {size * REVIEWED_MONTHS:,} bills"
    )
    bench.compare(
        "CPU time of the review ÷ the rest of those runs", TIMES, (reviewing, running - reviewing)
    )


def on_postgresql(bench):
    import psycopg

    server = Server()
    try:
        bench.ours.kenshin(bench.ledger(bench.ours), "copy", server.url())

        def per_second():
            with psycopg.connect(server.url("template1"), autocommit=True) as connection:
                connection.execute("DROP DATABASE IF EXISTS spare")
                connection.execute("CREATE DATABASE spare TEMPLATE postgres STRATEGY FILE_COPY")
            return bench.size / timed_run(bench.ours, server.url("spare"), bench.size).seconds

        measure = f"run of {bench.size:,} contracts on PostgreSQL ÷ PySAM `tiers`"
        bench.ratio(measure, RATES, per_second, peer())
    finally:
        server.remove()


def growth(bench):
    """What ten times the contracts cost: in a run, in an idle run, and in one correction's."""
    sizes = 10 * bench.size, bench.size
    compared, kwh = "{:,} ÷ {:,} contracts".format(*sizes), count(1000)
    runs = {
        size: timed_run(
            bench.ours, bench.copy(bench.ledger(bench.ours, size=size)), size, watch_memory=True
        )
        for size in sizes
    }
    bench.compare(f"run, {compared}", TIMES, [run.seconds for run in runs.values()])
    peaks = [run.peak_bytes / 2**20 for run in runs.values()]
    bench.compare("its peak memory, all processes", "{:,.0f} ÷ {:,.0f} MiB", peaks)
    billed = [bench.copy(bench.ledger(bench.ours, size=size, stage="billed")) for size in sizes]

    def seconds(db, corrections):
        if corrections:
            with Ledger(db, actor="benchmark") as ledger:
                ledger.record([retailer.reading(0, 1, next(kwh))], reason="Misread")
        run = bench.ours.kenshin(db, "run", "--date", retailer.run_date(1))
        assert run.result["corrected"] == corrections
        return run.seconds

    for corrections, work in enumerate(("nothing to do", "one correction")):
        larger, smaller = (partial(seconds, db, corrections) for db in billed)
        bench.ratio(f"run with {work}, {compared}", TIMES, larger, smaller, rounds=5)


def upkeep(bench):
    db = bench.copy(bench.ledger(bench.ours, stage="billed"))
    rebuilt = bench.ours.kenshin(db, "rebuild")
    verified = bench.ours.kenshin(db, "verify", "--workers", 2)
    events = rebuilt.result["position"]
    bench.figure("`rebuild`", f"{events / rebuilt.seconds:,.0f} events/s")
    bench.figure("`verify`, a quarter of them bills", f"{events / verified.seconds:,.0f} events/s")
    start_up = median(bench.ours.kenshin(db, "status").seconds for _ in range(5))
    bench.figure("start-up: `kenshin status`", f"{start_up:.2f} s")


MEASURES = {
    "bands": partial(from_half_hours, "bands"),
    "spot": partial(from_half_hours, "spot"),
    "run": from_readings,
    "bill-bytes": bill_bytes,
    "history": history,
    "review": review,
    "upkeep": upkeep,
}
SLOW_MEASURES = {"postgresql": on_postgresql, "growth": growth}

"""A whole month of a retailer that is already running, from its files to the print file."""

from benchmarks import retailer
from kenshin import Ledger


def whole_month(bench):
    size, folder = bench.size, bench.folder
    db = bench.copy(bench.ledger(bench.ours, stage="billed"))
    with Ledger(db) as ledger:
        paid = [payment.values() for payment in retailer.payments(ledger, 1)]
    payments = retailer.write_csv(folder / "payments.csv", "type,date,id,contract,yen", paid)
    readings = retailer.write_readings(folder / "readings.csv", size, 2)
    indices = retailer.write_facts(folder / "indices.jsonl", retailer.indices(2))
    date, month, printed = retailer.run_date(2), retailer.month_number(2), folder / "print.pdf"
    steps = {
        "import last month's payments": ("import", payments),
        "import the readings and indices": ("import", readings, indices),
        "preview and review": ("run", "--date", date, "--dry-run"),
        "run": ("run", "--date", date),
        "print file": ("export", "invoices", "--month", month, "--print-file", "--out", printed),
    }
    seconds, peak = 0, 0
    for step, command in steps.items():
        done = bench.ours.kenshin(db, *command, watch_memory=True)
        seconds, peak = seconds + done.seconds, max(peak, done.peak_bytes)
        bench.figure(
            f"a month: {step}", f"{done.seconds:.1f} s, {done.peak_bytes / 2**20:,.0f} MiB"
        )
    bench.figure(
        f"a month of {size:,} customers, in all",
        f"{seconds:.1f} s, {peak / 2**20:,.0f} MiB; {printed.stat().st_size / 1e6:,.0f} MB to print",
    )


MEASURES = {"month": whole_month}

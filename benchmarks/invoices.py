"""Invoices: as separate PDFs and as one print file, beside the first release's separate PDFs."""

import shutil
from statistics import mean

from benchmarks import retailer

RATES = "{:,.0f} ÷ {:,.0f} invoices/s"


def exported(bench, release, size, *options, out="invoices", **watching):
    """A whole command, start-up included. The first release has no workers."""
    shutil.rmtree(bench.folder / "out", ignore_errors=True)
    db, month = bench.ledger(release, size=size, stage="billed"), retailer.month_number(1)
    options = "--month", month, "--out", bench.folder / "out" / out, *options
    export = release.kenshin(db, "export", "invoices", *options, **watching)
    assert export.result.get("invoices") == size or len(export.result["items"]) == size
    return export


def invoices(bench):
    # Each side has work for some seconds, so that neither is timed mostly starting up.
    few, some, many = (max(bench.size // share, 16) for share in (100, 8, 4))
    sizes = {}

    def as_files(release, size, *options):
        seconds = exported(bench, release, size, *options).seconds
        files = (bench.folder / "out" / "invoices").glob("*.pdf")
        sizes[release.name] = mean(file.stat().st_size for file in files) / 1000
        return size / seconds

    def first():
        return as_files(bench.first, few)

    def printed(size, **watching):
        options = "--print-file", "--workers", 2
        export = exported(bench, bench.ours, size, *options, out="all.pdf", **watching)
        sizes["printed"] = (bench.folder / "out" / "all.pdf").stat().st_size / size / 1000
        return export

    measure = f"{some:,} invoices as separate PDFs ÷ first release"
    bench.ratio(measure, RATES, lambda: as_files(bench.ours, some, "--workers", 2), first)
    first_size = sizes[bench.first.name]
    bench.compare("the size of one", "{:.1f} ÷ {:.1f} KB", (sizes[bench.ours.name], first_size))

    measure = f"{many:,} invoices in one print file ÷ the first release's separate PDFs"
    bench.ratio(measure, RATES, lambda: many / printed(many).seconds, first)
    bench.compare("the size of one in it", "{:.1f} ÷ {:.1f} KB", (sizes["printed"], first_size))

    peaks = [printed(each, watch_memory=True).peak_bytes / 2**20 for each in (bench.size, many)]
    measure = f"a print file's peak memory, all processes, {bench.size:,} ÷ {many:,} invoices"
    bench.compare(measure, "{:,.0f} ÷ {:,.0f} MiB", peaks)


MEASURES = {"invoices": invoices}

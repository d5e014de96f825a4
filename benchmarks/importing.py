"""Importing half hours and readings: the rate, the bytes stored, and the memory that it takes."""

import zipfile
from datetime import date, timedelta

import numpy as np

from benchmarks import half_hourly, retailer
from benchmarks.bench import stored_bytes

RATES = "{:,.0f} ÷ {:,.0f} values/s"
POINTS_A_FILE = 500
READINGS_A_CONTRACT = 50


def imported(bench, release, size, *files, **options):
    """Into a fresh copy of the contracts. Also returns the bytes that the ledger grew by."""
    before = bench.ledger(release, size=size, stage="contracts")
    db = bench.copy(before)
    finished = release.kenshin(db, "import", *files, **options)
    assert finished.result["recorded"] > 0 == finished.result["skipped"], finished.result
    return finished, stored_bytes(db) - stored_bytes(before)


def mebibytes(finished):
    return f"{finished.peak_bytes / 2**20:,.0f} MiB"


def wide_csv(bench):
    file, size, grown = bench.folder / "wide.csv", bench.size, {}
    values = half_hourly.write_wide(file, size)

    def rate(release):
        finished, grown[release] = imported(bench, release, size, file)
        return values / finished.seconds

    bench.ratio(
        f"import of {size:,} contract-months of half hours, wide CSV ÷ first release",
        RATES,
        lambda: rate(bench.ours),
        lambda: rate(bench.first),
        rounds=1,
    )
    bench.compare(
        "bytes stored for a contract-month of half hours, with its indexes ÷ first release",
        "{:,.0f} ÷ {:,.0f} bytes",
        (grown[bench.ours] / size, grown[bench.first] / size),
    )
    finished, _ = imported(bench, bench.ours, size, file, watch_memory=True)
    bench.figure("peak memory of that import", mebibytes(finished))


def write_grid_files(folder, size):
    """The monthly message of each contract's first month, zipped, and its count of half hours."""
    random, paths, values = np.random.default_rng(size), [], 0
    slots = "".join(
        f"<JPMR00014><JP06219>{code:02}</JP06219><JP06424>0.%02d</JP06424></JPMR00014>\n"
        for code in range(1, 49)
    )
    for first in range(0, size, POINTS_A_FILE):
        points = []
        for index in range(first, min(first + POINTS_A_FILE, size)):
            reading = retailer.reading(index, 1, 0)
            opens, closes = date.fromisoformat(reading["from"]), date.fromisoformat(reading["to"])
            hundredths = random.integers(1, random.integers(20, 90), ((closes - opens).days, 48))
            days = "".join(
                f"<JPMR00013><JP06423>{opens + timedelta(day):%Y%m%d}</JP06423>"
                f"<JPM00014>\n{slots % tuple(row)}</JPM00014></JPMR00013>\n"
                for day, row in enumerate(hundredths.tolist())
            )
            points.append(
                f"<JPMR00010><JP06400>{retailer.supply_point(index)}</JP06400>"
                f"<JP06120>見本 {index}</JP06120><JP06405>0</JP06405><JPM00013>{days}</JPM00013>"
                f"<JP06426>{(hundredths.sum() + 50) // 100}</JP06426></JPMR00010>\n"
            )
            values += hundredths.size
        name = f"W512202024062800{len(paths) + 1:05}"
        paths.append(folder / f"{name}.zip")
        with zipfile.ZipFile(paths[-1], "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(
                f"{name}.xml",
                "<SBD-MSG><JPMGRP><JPTRM><JP00002>1220</JP00002>"
                f"<JPM00010>\n{''.join(points)}</JPM00010></JPTRM></JPMGRP></SBD-MSG>\n",
            )
    return paths, values


def grid_xml(bench):
    size = max(bench.size // 10, 1)
    files, values = write_grid_files(bench.folder, size)

    def rate(release):
        return lambda: values / imported(bench, release, size, *files)[0].seconds

    measure = f"import of the grid's monthly XML, {size:,} supply points ÷ first release"
    bench.ratio(measure, RATES, rate(bench.ours), rate(bench.first), rounds=1)


def many_readings(bench):
    """Month by month, so that each contract's readings lie far apart."""
    months, size = range(1, READINGS_A_CONTRACT + 1), bench.size
    rows = (retailer.reading(index, n, 300).values() for n in months for index in range(size))
    file = retailer.write_csv(bench.folder / "readings.csv", "type,contract,from,to,kwh", rows)
    finished, _ = imported(bench, bench.ours, size, file, watch_memory=True)
    count = size * len(months)
    bench.figure(
        f"peak memory, importing {count:,} readings",
        f"{mebibytes(finished)}, at {count / finished.seconds:,.0f} readings/s",
    )


MEASURES = {"wide-csv": wide_csv, "grid-xml": grid_xml, "many-readings": many_readings}

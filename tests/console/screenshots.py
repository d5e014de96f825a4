"""Makes the pictures of the manual, from an invented retailer's ledger.

python -m tests.console.screenshots
python -m tests.console.screenshots --out FOLDER --customers 300 /run /invoices   # Whole pages.
"""

import argparse
import datetime as dt
import io
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from PIL import Image
from playwright.sync_api import sync_playwright

from domain.kana import to_kana
from kenshin import Ledger, Upload
from tariffs.dates import JAPAN, add_months
from tests.bank import files as bank
from tests.console import office
from tests.console.chromium import launch
from tests.console.clerk import PASSWORD
from tests.http.serving import served

IMAGES = Path(__file__).parents[2] / "docs" / "images"
TODAY = dt.datetime(2024, 8, 20, 9, tzinfo=JAPAN)
# Each picture's page, and how far down it goes.
PICTURES = {
    "console": ("/", 800),
    "review": ("/run", 860),
    "transfers": ("/transfers", 640),
    "why": ("/bills/{august}", 730),
}


class Clock(dt.datetime):
    @classmethod
    def now(cls, tz=None):
        return TODAY.astimezone(tz)


def work_until_august(ledger, count):
    """June and July are billed and mostly paid. August's readings are in, two of them slipped."""

    def load(*contents):
        ledger.import_files(*(Upload(f"{n}.csv", each) for n, each in enumerate(contents)))

    levies = [{"type": "levy", "year": 2024, "yen_per_kwh": "3.49"}]
    schedule = {"type": "debit_schedule", "day": 27}
    ledger.record([Upload("mihon.toml", office.TARIFF.encode()), *levies, bank.OURS, schedule])
    ledger.record([{"type": "issuer", **office.ISSUER}])
    load(office.customers(count, "2024/5/15"), office.cards(count))
    load(office.readings(count, *(add_months("2024-05", -n) for n in range(3))))
    for month, debit_day in (("2024-06", "2024-06-27"), ("2024-07", "2024-07-29")):
        load(office.readings(count, month), office.half_hours(month), office.fuel(month))
        ledger.run(f"{month}-20")
        request = ledger.bank.request_debits(debit_day).request
        codes = [int(n % 40 == 3) for n in range(request.debits)]
        bank.load(ledger, bank.result_of(ledger.bank.debit_file(request.request), *codes))
    ledger.books.close_month("2024-06")
    ledger.access.handovers.note("invoices", f"1-{2 * count}", by="佐藤")
    ledger.access.handovers.note("journal", "2024-06", by="佐藤")
    owed = {n: ledger.books.account(office.contract(n)).balance for n in range(1, count + 1)}
    others = [n for n in owed if office.method(n) != "口座振替" and n % 50 != 10]
    payment = {"type": "payment", "date": "2024-07-19"}
    ledger.record(
        payment | {"id": f"P{n}", "contract": office.contract(n), "yen": owed[n]}
        for n in others[4:]
    )
    lines = [bank.line(owed[n], to_kana(office.name(n)[1]), date="060801") for n in others[:4]]
    bank.load(ledger, bank.notice(*lines, bank.line(12000, "ｶ)ﾐﾎﾝｼﾖｳﾃﾝ", date="060801")))
    month = "2024-08"
    load(office.readings(count, month, slips=(7, 12)), office.half_hours(month), office.fuel(month))


def save(page, path, height=None):
    """With few colours, to keep the repository small."""
    clip = height and {"x": 0, "y": 0, "width": 1280, "height": height}
    picture = Image.open(io.BytesIO(page.screenshot(full_page=True, clip=clip)))
    picture.convert("RGB").quantize(
        128, Image.Quantize.MAXCOVERAGE, 3, dither=Image.Dither.NONE
    ).save(path, optimize=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*")
    parser.add_argument("--out", type=Path, default=IMAGES)
    parser.add_argument("--customers", type=int, default=300)
    asked = parser.parse_args()
    whole = {re.sub(r"\W+", "-", path).strip("-") or "month": (path, None) for path in asked.paths}
    with (
        TemporaryDirectory() as folder,
        Ledger(Path(folder, "ledger.db"), actor="佐藤") as ledger,
        patch("kenshin.arguments.datetime", Clock),
        patch("kenshin.access.handovers.datetime", Clock),
        patch("kenshin.store.log.datetime", Clock),
    ):
        ledger.access.people.add("佐藤", "administrator", PASSWORD)
        if asked.customers:
            work_until_august(ledger, asked.customers)
        with served(ledger) as url, sync_playwright() as playwright:
            size = {"width": 1280, "height": 720}
            page = launch(playwright).new_page(base_url=url, locale="ja-JP", viewport=size)
            page.request.post("/sign-in", form={"name": "佐藤", "password": PASSWORD})
            for name, (path, height) in (whole or PICTURES).items():
                if "{august}" in path:
                    ledger.run(hold_flagged=True)
                    bill = next(ledger.bills(office.contract(1), "2024-08"))
                    path = path.format(august=bill.bill)  # noqa: PLW2901
                page.goto(path)
                page.wait_for_selector("meta[http-equiv]", state="detached", timeout=120_000)
                save(page, asked.out / f"{name}.png", height)


if __name__ == "__main__":
    main()

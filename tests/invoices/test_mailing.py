"""A month's invoices on their way out: the print file, the sheet, and second thoughts."""

import json
import tracemalloc
from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pypdfium2
import pytest
from distributed import LocalCluster
from pypdf import PdfReader
from typer.testing import CliRunner

from api.cli.app import assembled
from kenshin import NotFoundError
from kenshin.formats.pdf.pages import document
from kenshin.formats.pdf.typesetting import paragraph
from kenshin.formats.pdf.writer import print_file
from kenshin.invoicing import envelopes
from tests.http.serving import client_of, served
from tests.invoices.making import ISSUER, billed, pages_of, reread, sheet_of
from tests.support import indices, reading, started, step

CUSTOMERS = {
    "A": {"name": "𠮷田 一郎", "paper_statement": True, "postcode": "060-0001"},
    "B": {"name": "=1+1", "email": "b@example.jp"},
    "C": {"name": "山﨑商店", "payment_method": "convenience_store"},
    "D": {"name": "佐藤 花子"},
}


@pytest.fixture
def month(sqlite_ledger):
    facts = [ISSUER, *indices()]
    facts.append({"type": "collection_agent", "company_code": "912345", "client_code": "01234"})
    for contract, terms in CUSTOMERS.items():
        facts += [
            started(contract=contract, address=f"{contract}町", **terms),
            reading("2024-05-15", "2024-06-15", 250, contract),
        ]
    sqlite_ledger.record(facts)
    sqlite_ledger.run("2024-06-20")
    return sqlite_ledger.invoices


def test_the_sheet_says_who_gets_which_file(month, tmp_path):
    written = month.mailing([1, 2, 3, 4], tmp_path / "out")
    rows = sheet_of(written)
    columns = "送付方法", "宛名", "敬称", "郵便番号", "住所", "メールアドレス"
    assert [tuple(row[each] for each in columns) for row in rows] == [
        ("郵送", "𠮷田 一郎", "様", "060-0001", "A町", ""),
        ("メール", "'=1+1", "様", "", "B町", "b@example.jp"),
        ("郵送", "山﨑商店", "御中", "", "C町", ""),
        ("郵送なし（メール未登録）", "佐藤 花子", "様", "", "D町", ""),
    ]
    files = [(tmp_path / "out" / row["ファイル名"]).read_bytes() for row in rows]
    assert files == [month.pdf(number).content for number in (1, 2, 3, 4)]


@pytest.mark.parametrize(("paper_only", "numbers"), [(False, [1, 2, 3, 4]), (True, [1, 3])])
def test_a_print_file_has_the_same_pages_where_its_sheet_says(month, tmp_path, paper_only, numbers):
    printed = month.print_file([1, 2, 3, 4], tmp_path / "june.pdf", paper_only=paper_only)
    pages = pages_of((tmp_path / "june.pdf").read_bytes())
    assert (printed.invoices, printed.left_out) == (len(numbers), 4 - len(numbers))
    assert printed.pages == len(pages)
    for number, row in zip(numbers, sheet_of(printed), strict=True):
        first = int(row["開始ページ"]) - 1
        assert pages[first : first + int(row["ページ数"])] == pages_of(month.pdf(number).content)


def test_a_print_file_that_cannot_be_made_leaves_the_old_one(month, tmp_path):
    (path := tmp_path / "june.pdf").write_bytes(b"old")
    with pytest.raises(NotFoundError, match="nothing to print"):
        month.print_file([2, 4], path, paper_only=True)
    with pytest.raises(NotFoundError, match="no bill 99"):
        month.print_file([1, 99], path)
    assert path.read_bytes() == b"old"


def test_a_long_print_file_is_sound_and_is_not_held_in_memory(tmp_path):
    page = document([paragraph("頁")], title="", reference="", author="", date=date(2024, 6, 20))

    def write(count):
        tracemalloc.start()
        with (tmp_path / "long.pdf").open("wb") as file:
            copies = (page._replace(pages=[bytes(bytearray(page.pages[0]))]) for _ in range(count))
            file.writelines(print_file(copies, title="", date=page.date))
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    write(1)  # Loads the font.
    few, many = write(3000), write(9000)
    assert (many - few) / 6000 < 50  # Bytes a page: its two offsets.
    assert (
        "頁" in pypdfium2.PdfDocument(tmp_path / "long.pdf")[8999].get_textpage().get_text_range()
    )
    write(600)
    assert len(PdfReader(tmp_path / "long.pdf", strict=True).pages) == 600


def test_workers_and_a_cluster_write_the_same_bytes(month, tmp_path, monkeypatch):
    monkeypatch.setattr(envelopes, "SHARD", 1)

    def printed(**workers):
        month.print_file([1, 2, 3, 4], tmp_path / "june.pdf", **workers)
        return (tmp_path / "june.pdf").read_bytes()

    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        assert printed() == printed(workers=2) == printed(scheduler=cluster.scheduler_address)


@pytest.mark.parametrize(
    ("fact", "warning"),
    [
        (reading("2024-05-15", "2024-06-15", 25, reason="誤検針"), "no run has issued yet"),
        (step("terms_changed", "2024-06-21", mailing_address="港区2"), "address has changed"),
        (step("terms_changed", "2024-06-21", email="new@example.jp"), None),
        (reading("2024-06-15", "2024-07-15", 250), None),
    ],
)
def test_what_has_been_learnt_since_is_pointed_out(ledger, tmp_path, fact, warning):
    billed(ledger, 250)
    ledger.record([fact])
    written = ledger.invoices.mailing([1], tmp_path / "out")
    assert [warning in each.en for each in written.items[0].warnings] == ([True] if warning else [])
    [row] = sheet_of(written)
    assert (bool(row["注意"]), row["メールアドレス"]) == (bool(warning), fact.get("email", ""))


def test_a_replaced_invoice_is_not_sent_alone_unawares(sqlite_ledger, tmp_path):
    billed(sqlite_ledger, 250)
    reread(sqlite_ledger, 240)
    [warning] = sqlite_ledger.invoices.mailing([1], tmp_path).items[0].warnings
    assert "bill 2 has since replaced it" in warning.en
    both = sqlite_ledger.invoices.mailing([1, 2], tmp_path)
    assert [each.warnings for each in both.items] == [[], []]


def test_the_command(month, tmp_path):
    def export(*options):
        command = ["--db", tmp_path / "sqlite-ledger.db", "export", "invoices", *options]
        return CliRunner().invoke(assembled(), list(map(str, command)))

    done = export("--print-file", "--paper-only", "--out", tmp_path / "june.pdf", "--json")
    assert json.loads(done.stdout).items() >= {"invoices": 2, "left_out": 2}.items()
    assert "Left out 2" in export("--paper-only", "--out", tmp_path / "out").stdout
    assert sorted(path.suffix for path in (tmp_path / "out").iterdir()) == [".csv", ".pdf", ".pdf"]
    assert export("--print-file", "--out", tmp_path / "out").exit_code == 2
    assert export("--paper-only", "--bill", 2, "--out", tmp_path / "one.pdf").exit_code == 2


def test_over_http(month, sqlite_ledger):
    token = sqlite_ledger.access.create_token("reader").token
    with served(sqlite_ledger) as address, client_of(address, token) as api:

        def zipped(**query):
            return ZipFile(BytesIO(api.get("/v1/exports/mailing", params=query).content))

        assert len(zipped(month="2024-06").namelist()) == 5
        archive = zipped(print_file=True, paper_only=True)
        assert archive.namelist() == ["invoices.pdf", "invoices.recipients.csv"]
        assert "𠮷田一郎様" in pages_of(archive.read("invoices.pdf"))[0]
        alone = api.get("/v1/exports/statement", params={"contract": "A", "month": "2024-06"})
        assert alone.status_code == 404


@pytest.mark.parametrize("paper_only", [False, True])
@pytest.mark.parametrize("way", ["mailing", "print_file"])
def test_a_customer_whom_nothing_reaches_is_named(month, tmp_path, way, paper_only):
    write = getattr(month, way)
    written = write([1, 2, 3, 4], tmp_path / "all", paper_only=paper_only)
    assert written.unreached == ["D"]
    assert "reaches 1 of these customers: D." in written.warnings[0].en
    assert write([1, 2, 3], tmp_path / "some", paper_only=paper_only).unreached == []

import pytest

from kenshin import InputError
from tests.invoices.making import ISSUER, billed, text_of
from tests.support import reading


@pytest.mark.parametrize(
    ("number", "why"),
    [
        ("T1234567890123", "check digit"),
        ("9234567890123", "T and 13"),
        ("T923456789012", "T and 13"),
    ],
)
def test_a_wrong_registration_number_is_refused(sqlite_ledger, number, why):
    with pytest.raises(InputError, match=f"registration_number.*{why}"):
        sqlite_ledger.record([ISSUER | {"registration_number": number}])


def test_an_issuer_is_read_from_a_sheet_as_an_office_types_it(sqlite_ledger, tmp_path):
    sheet = tmp_path / "発行者.csv"
    sheet.write_text(
        "事業者名,登録番号\nみなと電力,Ｔ９－２３４５－６７８９－０１２３\n", encoding="cp932"
    )
    sqlite_ledger.import_files(sheet)
    billed(sqlite_ledger, 250, also=[])
    assert "みなと電力登録番号T9234567890123" in text_of(sqlite_ledger, 1)


def test_without_an_issuer_it_is_no_qualified_invoice_and_says_what_to_import(sqlite_ledger):
    billed(sqlite_ledger, 250, also=[])
    assert "適格" not in text_of(sqlite_ledger, 1)
    [warning] = sqlite_ledger.invoices.pdf(1).warnings
    assert '"type": "issuer"' in warning.en


def test_the_first_issuer_recorded_serves_earlier_bills_for_good(sqlite_ledger):
    billed(sqlite_ledger, 250, also=[])
    sqlite_ledger.record([ISSUER | {"name": "将来の社名", "date": "2030-01-01"}, ISSUER])
    first = sqlite_ledger.invoices.pdf(1)
    assert "みなと電力" in text_of(sqlite_ledger, 1)
    sqlite_ledger.record([ISSUER | {"name": "別の社名", "reason": "誤記"}])
    assert sqlite_ledger.invoices.pdf(1) == first


def test_an_issuer_changes_from_its_date(sqlite_ledger):
    billed(sqlite_ledger, 250, also=[ISSUER, ISSUER | {"name": "新みなと", "date": "2024-07-20"}])
    sqlite_ledger.record([reading("2024-06-15", "2024-07-15", 200)])
    sqlite_ledger.run("2024-07-20")
    assert ["新みなと" in text_of(sqlite_ledger, number) for number in (1, 2)] == [False, True]

"""An accounting token reads the journal and the reports, and nothing about a person."""

import re

import pytest

from tests.bank.files import bill_customers, line, load, notice
from tests.http.serving import ISSUER, client_of, served
from tests.rules.billing import ended
from tests.support import step

CUSTOMER = {
    "name": "鷹觜 瑠璃子",
    "kana": "タカノハシ ルリコ",
    "address": "富山県鵺ヶ谷町",
    "mailing_address": "石川県麒麟坂",
    "postcode": "939-8765",
    "phone": "090-8642-9753",
    "email": "ruriko@example.jp",
}
PERSONAL = [*CUSTOMER.values(), "鷹觜", "ﾀｶﾉﾊｼ", "ﾔﾏﾀﾞ", "1234567", "入院中"]
KNOWN = {"contract": "C1", "month": "2024-06"}
MAY_READ = {
    *("/journal", "/exports/journal", "/trial-balance", "/summary", "/ageing", "/books"),
    *("/months/{month}", "/reconciliation/{month}"),
    *("/returns/{month}", "/returns/{month}/bills", "/exports/returns/{month}"),
    *("/unbilled/{month}", "/exports/unbilled/{month}"),
}


@pytest.fixture
def client(sqlite_ledger):
    """By role. C1 is overdue, and C2 has left with credit."""
    ledger = sqlite_ledger
    bill_customers(ledger, "C1", "C2", **CUSTOMER)
    load(ledger, notice(line(payer="C1 ﾀｶﾉﾊｼ ﾙﾘｺ")))
    ledger.record(
        [
            ISSUER,
            step("call_note", "2024-06-25", note="入院中とのこと"),
            step("payment", "2024-06-25", "C2", id="P1", yen=90_000),
            ended("2024-07-15", contract="C2", on_reading_day=True),
        ]
    )
    ledger.run("2024-07-20")
    with served(ledger) as url:
        yield lambda role: client_of(url, ledger.access.create_token(role).token)


def leaked(answer):
    spellings = ((text, text.encode(each)) for text in PERSONAL for each in ("utf-8", "cp932"))
    whole = answer.content + str(answer.headers).encode()
    return {text for text, encoded in spellings if encoded in whole}


def test_every_route_is_forbidden_or_names_nobody(client):
    with client("accounting") as accounting:
        read = set()
        for path, operations in accounting.get("/openapi.json").json()["paths"].items():
            url = re.sub(r"\{(\w+)\}", lambda found: KNOWN.get(found[1], "1"), path)
            for method in operations if path.startswith("/v1") else ():
                answer = accounting.request(method, url)
                assert leaked(answer) == set(), path
                if answer.status_code != 403:
                    assert (method, answer.status_code) == ("get", 200), path
                    read.add(path.removeprefix("/v1"))
        assert read == MAY_READ
        for layout in ("yayoi", "moneyforward", "freee"):
            answer = accounting.get("/v1/exports/journal", params={"format": layout})
            assert leaked(answer.raise_for_status()) == set()


def test_ageing_has_the_same_figures_and_a_reader_still_gets_names(client):
    with client("accounting") as accounting, client("reader") as reader:
        nameless, named = (each.get("/v1/ageing").json() for each in (accounting, reader))
        assert leaked(reader.get("/v1/contracts/C1/timeline")) >= {*CUSTOMER.values(), "入院中"}
    listed = [*named["items"], *named["credits_to_return"]]
    assert [each["name"] for each in listed] == [CUSTOMER["name"]] * 2
    for each in listed:
        each["name"] = None
    assert nameless == named


def test_an_operator_accrues_and_closes(client):
    june = {"month": "2024-06"}
    with client("operator") as api:
        estimate = api.get("/v1/unbilled/2024-06", params={"limit": 1}).json()
        assert (len(estimate["items"]), estimate["next"], estimate["accrued"]) == (1, "1", None)
        assert api.post("/v1/books/accrue", json=june).json()["accrued"] == estimate["yen"] > 0
        withdrawn = api.post("/v1/books/withdraw-accrual", json=june | {"reason": "誤り"}).json()
        assert (withdrawn["posted"], withdrawn["accrued"]) == (True, None)
        closed = api.post("/v1/books/close", json=june).json()
        assert (closed["closed_through"], closed["reconciliation"]["agrees"]) == ("2024-06", True)
        assert api.post("/v1/books/accrue", json=june).status_code == 409

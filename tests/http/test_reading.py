import csv
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from urllib.parse import quote
from zipfile import ZipFile

from api.http.routes import invoices
from tests.http.serving import ISSUER, RUN, billable, follow, payment
from tests.support import CASES, lines_of, reading

JUNE = "/v1/contracts/C1/bills/2024-06"
ODD_IDS = ["A", "A/bills", "A/bills/2024-06", "A%2Fbills", "/", "50%", "東京 ?#&+;=1", "a\\b"]


def test_a_worked_case_is_billed_over_http(api):
    case = CASES / "ratchet"
    api.post("/v1/facts", json=lines_of(case / "facts.jsonl")).raise_for_status()
    api.post("/v1/runs", json={"date": "2030-01-01"})
    totals = [(bill["month"], bill["total"]) for bill in follow(api, "/v1/bills", limit=1)]
    assert totals == [(bill["month"], bill["total"]) for bill in lines_of(case / "bills.jsonl")]


def test_a_correction_is_tried_then_issued_explained_and_disputed(billed):
    first, position = billed.get(JUNE).json(), billed.get("/v1/status").json()["position"]
    correction = [reading("2024-05-15", "2024-06-15", 206, reason="Digits transposed")]
    tried = billed.post(f"{JUNE}/what-if", json=correction).json()
    assert (tried["kwh"], billed.get("/v1/status").json()["position"]) == (206, position)
    billed.post("/v1/facts", json=correction)
    billed.post("/v1/runs", json=RUN)
    assert billed.get(JUNE).json()["total"] == tried["total"] < first["total"]
    assert billed.get(JUNE, params={"as_of": position}).json() == first
    assert billed.get(f"/v1/bills/{first['bill']}").json() == first
    assert billed.get(f"{JUNE}/replay?as_of={position}").json()["total"] == first["total"]
    (cause,) = billed.get(f"{JUNE}/dispute").json()["causes"]
    assert (cause["type"], cause["yen"]) == ("reading", tried["total"] - first["total"])
    revisions = follow(billed, "/v1/contracts/C1/bills", all_revisions=True, limit=1)
    assert [bill["revision"] for bill in revisions] == [1, 2, 1, 1]


def test_a_run_between_two_pages_repeats_no_bill(billed):
    page = billed.get("/v1/bills?limit=1").json()
    billed.post("/v1/facts", json=[reading("2024-05-15", "2024-06-15", 1, reason="Misread")])
    billed.post("/v1/runs", json=RUN)
    rest = follow(billed, "/v1/bills", after=page["next"])
    assert [bill["month"] for bill in page["items"] + rest] == ["2024-06", "2024-07", "2024-08"]


def test_a_contract_may_have_any_printable_id(api_on_both_stores):
    api = api_on_both_stores
    api.post("/v1/facts", json=billable(*ODD_IDS, kwh=(260, 300))).raise_for_status()
    api.post("/v1/runs", json=RUN)
    for contract in ODD_IDS:
        path = f"/v1/contracts/{quote(contract, safe='')}"
        assert api.get(path).json()["contract"] == contract
        assert api.get(f"{path}/bills/2024-06/dispute").json()["contract"] == contract
        assert [bill["contract"] for bill in follow(api, f"{path}/bills")] == [contract] * 2
    assert [c["contract"] for c in follow(api, "/v1/contracts", limit=3)] == sorted(ODD_IDS)
    assert [b["contract"] for b in follow(api, "/v1/bills", limit=3)] == sorted(ODD_IDS * 2)
    decoded_by_a_proxy = api.get("/v1/contracts/A/bills/bills").json()["items"]
    assert decoded_by_a_proxy[0]["contract"] == "A/bills"


def test_every_list_reads_the_same_in_small_pages(billed):
    for name in ("events", "plans", "summary", "invoices", "contracts/C1/timeline"):
        path, params = f"/v1/{name}", {"by_bill_month": True} if name == "summary" else {}
        whole = billed.get(path, params={**params, "limit": 1000}).json()
        assert (whole["next"], len(whole["items"]) > 2) == (None, True)
        assert follow(billed, path, limit=2, **params) == whole["items"]


def test_errors_are_problems_that_name_the_parameter(billed):
    for method, path, status, parameter in [
        ("GET", "/v1/journal?limit=1001", 422, "limit"),
        ("GET", "/v1/journal?after=x", 422, "after"),
        ("GET", "/v1/bills?after=x", 422, "after"),
        ("GET", "/v1/bills?month=2024-13", 422, "month"),
        ("GET", f"{JUNE}?as_of=yesterday", 422, "as_of"),
        ("GET", "/v1/trial-balance?from=2024-06&to=2024-05", 422, "to"),
        ("GET", "/v1/contracts/C2/bills", 404, None),
        ("GET", "/v1/nothing", 404, None),
        ("DELETE", "/v1/facts", 405, None),
    ]:
        answer = billed.request(method, path)
        assert answer.headers["Content-Type"] == "application/problem+json"
        assert (answer.status_code, answer.json()["status"]) == (status, status), path
        assert answer.json().get("errors", [{}])[0].get("parameter") == parameter
    assert billed.put("/v1/debit-requests").headers["Allow"] == "POST, GET"


def test_a_quote_prices_what_the_contract_was_billed(billed):
    asked = {"plan": "ft-hokuriku/b", "month": "2024-07", "kwh": 300, "capacity": 30}
    july = billed.get("/v1/contracts/C1/bills/2024-07").json()["total"]
    assert billed.post("/v1/quote", json=asked).json()["total"] == july
    assert billed.get("/v1/months/2024-07").json()["total"] == july
    assert billed.get("/v1/contracts/C1/plans").json()["kwh"] == 260 + 300 + 340
    assert billed.get("/v1/contracts/C1/leaving?cause=no_fault").json()["cancellation_fee"] == 0


def test_the_account_the_ageing_and_the_export_agree(billed):
    billed.post("/v1/facts", json=[payment(yen=1000)])
    owed = sum(bill["total"] for bill in follow(billed, "/v1/bills")) - 1000
    assert billed.get("/v1/contracts/C1/account").json()["balance"] == owed
    assert [account["balance"] for account in follow(billed, "/v1/ageing")] == [owed]
    rows = csv.DictReader(
        billed.get("/v1/exports/journal").content.decode("utf-8-sig").splitlines()
    )
    ours = [row for row in rows if row["account"] == "売掛金"]
    assert sum(int(row["debit"] or 0) - int(row["credit"] or 0) for row in ours) == owed
    assert "売掛金" in billed.get("/v1/exports/journal?format=yayoi").text
    billed.post("/v1/books/close", json={"month": "2024-08"})
    assert billed.get("/v1/books").json()["closed_through"] == "2024-08"


def test_invoices_are_the_same_alone_at_once_and_in_a_zip(sqlite_ledger, api, monkeypatch):
    sqlite_ledger.record([ISSUER, *billable("C1", kwh=(260, 300, 340))])
    sqlite_ledger.run(RUN["date"])
    with ThreadPoolExecutor(6) as pool:
        pdfs = list(pool.map(lambda n: api.get(f"/v1/invoices/{n}").content, [1, 2, 3] * 2))
    archive = ZipFile(BytesIO(api.get("/v1/exports/invoices").content))
    assert [archive.read(name) for name in archive.namelist()] * 2 == pdfs
    assert pdfs[0].startswith(b"%PDF")
    for days, count in (({"from": RUN["date"]}, 3), ({"to": "2020-01"}, 0)):
        dated = ZipFile(BytesIO(api.get("/v1/exports/invoices", params=days).content))
        assert len(dated.namelist()) == count
    monkeypatch.setattr(invoices, "MAX_PAGE", 2)
    assert api.get("/v1/exports/invoices").status_code == 422

import pytest

from api.http.fact_schema import EXAMPLES
from tests.http.serving import billable, follow, payment
from tests.ledger.household import half_hours
from tests.support import CASES, reading, started

LEVY = '[{"type": "levy", "year": 2024, "yen_per_kwh": %s}]'


def test_facts_are_recorded_once(api):
    facts = [started(), payment()]
    rehearsed = api.post("/v1/facts?dry_run=true", json=facts).json()
    assert (rehearsed["recorded"], rehearsed["position"]) == (2, 0)
    first, second = (api.post("/v1/facts", json=facts).json() for _ in range(2))
    assert (first["recorded"], first["skipped"]) == (2, 0)
    assert (second["recorded"], second["skipped"], second["position"]) == (0, 2, first["position"])


def test_a_number_never_passes_through_a_float(api):
    api.post("/v1/facts", content=LEVY % "3.490000000000000000001").raise_for_status()
    (event,) = api.get("/v1/events").json()["items"]
    assert event["data"]["yen_per_kwh"] == "3.490000000000000000001"


def test_the_log_shows_each_day_of_half_hours_and_no_page_parts_a_delivery(api):
    days = [each | {"date": str(each["date"])} for each in half_hours("2024-05-15", "2024-05-18")]
    api.post("/v1/facts", json=[started(), *days]).raise_for_status()
    api.post("/v1/facts", json=[payment()]).raise_for_status()
    for limit in (1, 2, 100):
        listed = [
            e["data"] for e in follow(api, "/v1/events", limit=limit) if e["type"] == "half_hours"
        ]
        assert [each["date"] for each in listed] == ["2024-05-15", "2024-05-16", "2024-05-17"]
        assert all(len(each["kwh"].split(",")) == 48 for each in listed)


def test_a_refusal_points_to_each_field_and_records_nothing(api):
    facts = [started(), reading("2024-05-15", "2024-06-31", 1, parts_kwh=[1, -1]), {"type": "x"}]
    answer = api.post("/v1/facts", json=facts)
    assert (answer.status_code, answer.headers["Content-Type"]) == (422, "application/problem+json")
    pointers = [error["pointer"] for error in answer.json()["errors"]]
    assert pointers == ["/1/to", "/1/parts_kwh/1", "/2/type"]
    assert api.get("/v1/status").json()["position"] == 0


def test_a_correction_takes_its_reason_from_the_query(api):
    api.post("/v1/facts", json=[started(), payment()])
    assert api.post("/v1/facts", json=[payment(yen=2)]).status_code == 422
    assert api.post("/v1/facts?reason=typo", json=[payment(yen=2)]).json()["recorded"] == 1


def test_a_string_is_never_taken_for_the_path_of_a_file(billed):
    paths = [str(CASES / "outage" / "facts.jsonl")]
    quote = {"plan": "ft-hokuriku/b", "month": "2024-06", "kwh": 1, "what_if": paths}
    for route, body, pointer in [
        ("/v1/facts", paths, "/0"),
        ("/v1/contracts/C1/bills/2024-06/what-if", paths, "/0"),
        ("/v1/quote", quote, "/what_if/0"),
    ]:
        assert [e["pointer"] for e in billed.post(route, json=body).json()["errors"]] == [pointer]


def test_what_is_not_an_array_of_facts_is_refused(api):
    for body in [
        "",
        "{}",
        "null",
        "[1]",
        "[{]",
        "[" * 100_000,
        '[{"type": "levy", "year": 2023, "year": 2024, "yen_per_kwh": 1}]',
        '[{"type": "levy", "\\ud800": 1}]',
        '[{"type": "\\ud800"}]',
        '[{"type": "levy", "year": 2024, "yen_per_kwh": 1, "reason": "\\u0000"}]',
        '[{"name": "山田"}]'.encode("cp932"),
        *(LEVY % n for n in ("NaN", "1e400", "1e" + "9" * 30, "9" * 5000, "[" * 500 + "]" * 500)),
    ]:
        assert api.post("/v1/facts", content=body).json()["status"] == 422, body[:80]


@pytest.mark.parametrize("query", ["dryrun=true", "dry_run=true&dry_run=false", "dry_run=maybe"])
def test_a_doubtful_parameter_records_nothing(api, query):
    (error,) = api.post(f"/v1/facts?{query}", json=[started()]).json()["errors"]
    assert error["parameter"] == query.partition("=")[0]
    assert api.get("/v1/status").json()["position"] == 0


def test_files_are_imported_together_and_refused_by_row_and_column(api):
    api.post("/v1/facts", json=billable("C1"))

    def upload(kwh):
        sheet = f"契約番号,前回検針日,今回検針日,使用量(kWh)\r\nC1,2024/6/15,2024/7/15,{kwh}\r\n"
        payments = b"type,id,contract,date,yen\npayment,P1,C1,2024-07-01,5\n"
        files = [("file", ("検針.csv", sheet.encode("cp932"))), ("file", ("p.csv", payments))]
        return api.post("/v1/files", files=files).json()

    (error,) = upload(-1)["errors"]
    assert (error["file"], error["row"], error["column"]) == ("検針.csv", 2, "使用量(kWh) (kwh)")
    assert upload(300)["recorded"] == 2


def test_the_examples_in_openapi_are_accepted(api):
    for facts in EXAMPLES.values():
        assert api.post("/v1/facts", json=facts).json()["recorded"] == len(facts)

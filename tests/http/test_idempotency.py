from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from kenshin.access import answers
from tests.http.serving import RUN, billable, client_of, payment, served
from tests.support import started

KEY = {"Idempotency-Key": "june-1"}


def test_duplicates_get_the_first_answer_at_once_and_after_a_restart(ledger):
    token = ledger.access.create_token("operator").token

    def post(api):
        return api.post("/v1/facts", json=[started(), payment()], headers=KEY)

    with served(ledger) as url, client_of(url, token) as api, ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(post, [api] * 8))
    ledger.rebuild()
    with served(ledger) as url, client_of(url, token) as api:
        replies.append(post(api))
    assert [reply.json()["recorded"] for reply in replies] == [2] * 9
    assert len({reply.content for reply in replies}) == 1
    assert sum("Idempotent-Replayed" in reply.headers for reply in replies) == 8


def test_a_key_serves_one_request_of_one_token(sqlite_ledger, url, api):
    api.post("/v1/facts", json=[started()], headers=KEY)
    for path, body in [
        ("/v1/facts", [payment()]),
        ("/v1/facts?dry_run=true", [started()]),
        ("/v1/runs", [started()]),
    ]:
        refused = api.post(path, json=body, headers=KEY)
        assert refused.status_code == 422
        assert "another request" in refused.json()["detail"]
    with client_of(url, sqlite_ledger.access.create_token("operator").token) as other:
        assert other.post("/v1/facts", json=[payment()], headers=KEY).json()["recorded"] == 1


def test_a_refusal_is_an_answer_too(api):
    refused = api.post("/v1/facts", json=[payment()], headers=KEY)
    api.post("/v1/facts", json=[started()])
    again = api.post("/v1/facts", json=[payment()], headers=KEY)
    assert (again.status_code, again.content) == (422, refused.content)


def test_a_repeated_run_is_not_run_again(api):
    api.post("/v1/facts", json=billable("C1"))
    first = api.post("/v1/runs", json=RUN, headers=KEY)
    api.post("/v1/facts", json=billable("C2"))
    assert api.post("/v1/runs", json=RUN, headers=KEY).json() == first.json()
    assert api.get("/v1/contracts/C2/bills").json()["items"] == []


def test_the_same_files_under_a_new_boundary_are_the_same_request(api):
    def upload(yen):
        files = {"file": ("levy.csv", f"type,year,yen_per_kwh\nlevy,2024,{yen}\n")}
        return api.post("/v1/files", files=files, headers=KEY).json()

    assert upload("3.49")["recorded"] == upload("3.49")["recorded"] == 1
    assert "another request" in upload("3.50")["detail"]


def test_a_key_claimed_and_never_answered_stays_bound_until_it_expires(ledger, monkeypatch):
    ledger.create()
    kept = ledger.access.answers
    assert kept.claim("token 1", "key", "request") is None
    assert kept.claim("token 1", "key", "request") is None
    kept.keep("token 1", "key", "first")
    kept.keep("token 1", "key", "second")
    assert kept.claim("token 1", "key", "request") == "first"
    monkeypatch.setattr(answers, "KEPT_FOR", timedelta(seconds=-1))
    assert kept.claim("token 1", "key", "another") is None

from contextlib import closing

from api.http.routes import runs
from kenshin.store.store import Store
from tests.http.serving import RUN, billable, client_of, outcome, payment, serve_command, served

AT_ONCE = {"Prefer": "respond-async"}


def test_a_short_run_answers_with_its_result(api, monkeypatch):
    monkeypatch.setattr(runs, "WAIT_SECONDS", 100)
    api.post("/v1/facts", json=billable("C1", "C2"))
    preview = api.post("/v1/runs", json={**RUN, "dry_run": True}).json()
    assert [bill["contract"] for bill in preview["bills"]] == ["C1", "C2"]
    assert api.get("/v1/bills").json() == {"items": [], "next": None}
    answer = api.post("/v1/runs", json={**RUN, "previewed_at": preview["position"]})
    result = answer.json()
    assert answer.status_code == 200
    assert result.items() >= {"state": "done", "issued": 2, "corrected": 0, "held": []}.items()
    assert api.get(f"/v1/runs/{result['id']}").json() == result
    assert api.post("/v1/runs").json()["issued"] == 0


def test_a_run_is_refused_if_facts_came_after_its_preview(api):
    position = api.post("/v1/facts", json=billable("C1")).json()["position"]
    api.post("/v1/facts", json=[payment()])
    started = api.post("/v1/runs", json={**RUN, "previewed_at": position}, headers=AT_ONCE)
    failed = outcome(api, started.headers["Location"])
    assert failed.status_code == 409
    assert "preview" in failed.json()["detail"]


def test_a_long_run_is_polled_while_reads_and_writes_go_on(db, api_on_both_stores, monkeypatch):
    api = api_on_both_stores
    api.post("/v1/facts", json=billable("C1"))
    monkeypatch.setattr(runs, "WAIT_SECONDS", 0.01)
    with closing(Store(db)) as store, store.database.run_lock():
        accepted = api.post("/v1/runs", json=RUN)
        assert accepted.status_code == api.get(accepted.headers["Location"]).status_code == 202
        assert api.get("/v1/status").json()["pending"] == 1
        assert api.post("/v1/facts", json=[payment()]).json()["recorded"] == 1
    assert outcome(api, accepted.headers["Location"]).json()["issued"] == 1


def test_a_run_of_many_contracts_is_not_waited_for(api, monkeypatch):
    monkeypatch.setattr(runs, "MANY_CONTRACTS", 2)
    api.post("/v1/facts", json=billable("C1", "C2"))
    assert api.post("/v1/runs", json=RUN).status_code == 202


def test_after_a_restart_polling_tells_what_became_of_a_run(sqlite_ledger, tmp_path):
    db, token = tmp_path / "sqlite-ledger.db", sqlite_ledger.access.create_token("operator").token
    sqlite_ledger.record(billable("C1"))
    with served(sqlite_ledger) as url, client_of(url, token) as api:
        finished = api.post("/v1/runs", json=RUN, headers=AT_ONCE).headers["Location"]
        result = outcome(api, finished).json()
    sqlite_ledger.record(billable("C2"))
    with (
        closing(Store(db)) as store,
        store.database.run_lock(),
        serve_command(db, tmp_path / "log") as url,
        client_of(url, token) as api,
    ):
        killed = api.post("/v1/runs", json=RUN, headers=AT_ONCE).headers["Location"]
    with served(sqlite_ledger) as url, client_of(url, token) as api:
        assert api.get(finished).json() == result
        assert "cut short" in api.get(killed).json()["detail"]
        assert (
            outcome(api, api.post("/v1/runs", json=RUN).headers["Location"]).json()["issued"] == 1
        )

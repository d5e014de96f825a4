import json
import re
import socket
import sqlite3
import subprocess
from contextlib import closing

import pytest
from fastapi.routing import iter_route_contexts
from starlette.exceptions import HTTPException

from api.http import bodies
from api.http.admission import Admission
from api.http.app import create_app
from api.http.server import MAX_HEAD_BYTES
from kenshin import ConflictError, Ledger, NotFoundError
from tests.http.serving import KENSHIN, billable, client_of, payment, serve_command, until
from tests.support import started

OPEN = {"/healthz", "/openapi.json"}
POSTS_THAT_ONLY_READ = {"/v1/quote", "/v1/contracts/{contract}/bills/{month}/what-if"}


def routes_of(app):
    """From the router and not from OpenAPI, which a route can stay out of. The console has its own."""
    return [
        (method, route.path_format)
        for route in iter_route_contexts(app.routes)
        if not getattr(route.endpoint, "__module__", "").startswith("api.console")
        or route.path_format.startswith("/v1")
        for method in route.methods
        if route.path_format not in OPEN
    ]


def status_of(client, method, path):
    return client.request(method, re.sub(r"\{\w+\}", "1", path)).status_code


def test_every_route_is_guarded(sqlite_ledger, url):
    access, routes = sqlite_ledger.access, routes_of(create_app(sqlite_ledger))
    assert ("POST", "/v1/facts") in routes
    revoked = access.create_token("operator")
    access.revoke_token(revoked.id)
    for token in (None, "kenshin_wrong", revoked.token):
        with client_of(url, token) as stranger:
            assert [each for each in routes if status_of(stranger, *each) != 401] == []
    with client_of(url, access.create_token("reader").token) as reader:
        forbidden = {each for each in routes if status_of(reader, *each) == 403}
    writing = {(m, path) for m, path in routes if m != "GET" and path not in POSTS_THAT_ONLY_READ}
    assert forbidden == writing | {("GET", "/v1/preview.csv")}  # A preview takes an operator.


def test_what_is_open_and_what_a_stranger_is_told(url):
    with client_of(url) as stranger:
        assert stranger.get("/healthz").json() == {"status": "ok"}
        assert stranger.get("/openapi.json").json()["openapi"].startswith("3.1")
        assert stranger.get("/docs").status_code == 404
        refused = stranger.get("/v1/status", headers={"Authorization": b"Bearer \xff"})
    assert refused.headers["WWW-Authenticate"] == "Bearer"
    assert refused.headers["Content-Type"] == "application/problem+json"
    assert refused.json()["status"] == 401


def test_the_token_is_the_actor_until_it_is_revoked(sqlite_ledger, api):
    api.post("/v1/facts", json=billable("C1"))
    api.post("/v1/runs")
    assert {event.actor for event in sqlite_ledger.events()} == {"経理"}
    sqlite_ledger.access.revoke_token("経理")
    assert api.get("/v1/status").status_code == 401


def test_tokens_are_hashed_and_outlive_a_rebuild_and_a_copy(ledger, tmp_path):
    token = ledger.access.create_token("reader", "監査").token
    ledger.rebuild()
    ledger.copy(tmp_path / "copy.db")
    with Ledger(tmp_path / "copy.db") as copy:
        assert copy.access.authenticate(token).name == "監査"
    assert token.encode() not in (tmp_path / "copy.db").read_bytes()


def test_a_token_is_replaced_under_its_name(ledger):
    old, new = (ledger.access.create_token("reader", "会計") for _ in range(2))
    with pytest.raises(ConflictError, match="1, 2"):
        ledger.access.revoke_token("会計")
    ledger.access.revoke_token(old.id)
    assert ledger.access.authenticate(old.token) is None
    assert ledger.access.authenticate(new.token).role == "reader"
    with pytest.raises(NotFoundError):
        ledger.access.revoke_token(old.id)


def test_a_stranger_is_not_told_where_a_broken_database_is(url, tmp_path):
    with closing(sqlite3.connect(tmp_path / "sqlite-ledger.db")) as connection:
        connection.execute("DROP TABLE tokens")
    with client_of(url, "kenshin_wrong") as stranger:
        answer = stranger.get("/v1/status")
    assert (answer.status_code, "sqlite-ledger" in answer.text) == (503, False)


def first_line_of_answer(api, headers):
    """With the body announced, and never sent."""
    with socket.create_connection((api.base_url.host, api.base_url.port), timeout=60) as connection:
        connection.sendall(f"POST /v1/facts HTTP/1.1\r\nHost: test\r\n{headers}\r\n\r\n".encode())
        return connection.recv(12)


def test_the_token_and_the_length_are_judged_before_the_body_is_read(api):
    assert first_line_of_answer(api, "Content-Length: 100") == b"HTTP/1.1 401"
    huge = f"Authorization: {api.headers['Authorization']}\r\nContent-Length: 20000001"
    assert first_line_of_answer(api, huge) == b"HTTP/1.1 413"


def test_headers_without_end_are_refused(api):
    with socket.create_connection((api.base_url.host, api.base_url.port), timeout=60) as connection:
        connection.sendall(b"GET /healthz HTTP/1.1\r\nCookie: ".ljust(MAX_HEAD_BYTES + 1, b"x"))
        assert connection.recv(12) == b"HTTP/1.1 400"
    assert api.post("/v1/facts", content=b"[]".ljust(10 * MAX_HEAD_BYTES)).status_code == 200


def test_a_token_is_looked_up_again_for_whoever_arrives_later(sqlite_ledger):
    access = sqlite_ledger.access
    admission, token = Admission(access), access.create_token("reader")
    header, first, second = f"Bearer {token.token}", admission.now(), admission.now()
    assert admission.admit(header, "reader", arrived=first).id == token.id
    access.revoke_token(token.id)
    assert admission.admit(header, "reader", arrived=second).id == token.id  # It came in time.
    with pytest.raises(HTTPException, match="401"):
        admission.admit(header, "reader", arrived=admission.now())


def test_a_body_of_no_stated_length_is_limited_too(api, monkeypatch):
    monkeypatch.setattr(bodies, "MAX_JSON_BYTES", 1000)
    assert api.post("/v1/facts", content=iter([b"[", b" " * 998, b"]"])).status_code == 200
    answer = api.post("/v1/facts", content=iter([b"[", b" " * 999, b"]"]))
    assert (answer.status_code, answer.json()["status"]) == (413, 413)


def test_a_bug_is_a_problem_and_its_message_is_not_logged(api, monkeypatch, caplog):
    name = "山田"
    monkeypatch.setattr(Ledger, "status", lambda *_: {}[name])
    assert api.get("/v1/status").json()["status"] == 500
    assert "KeyError" in caplog.text
    assert name not in caplog.text


def test_the_commands_serve_and_their_log_names_nobody(tmp_path):
    db, log = tmp_path / "new.db", tmp_path / "log"

    def kenshin(*words):
        return subprocess.run([*KENSHIN, "--db", db, *words], capture_output=True, check=False)

    token = json.loads(kenshin("token", "create", "--role", "operator", "--json").stdout)["token"]
    with serve_command(db, log) as url, client_of(url, token) as api:
        api.post("/v1/facts", json=[started(contract="Secret", name="Yamada")]).raise_for_status()
        api.post("/v1/facts", json=[payment(yen="Yamada")])
        api.get("/v1/contracts/Secret").raise_for_status()
        api.get(f"/v1/Yamada?token={token}")
        assert api.get("/v1/contracts?search=yamada").json()["items"][0]["name"] == "Yamada"
        until(lambda: b"GET /v1/contracts 200" in log.read_bytes())
        taken = kenshin("serve", "--port", url.rpartition(":")[2])
        assert (taken.returncode, b"Cannot listen" in taken.stderr) == (1, True)
        assert kenshin("token", "revoke", "operator-1").returncode == 0
        assert api.get("/v1/status").status_code == 401
    listed = kenshin("token", "list").stdout.decode()
    assert "operator-1" in listed
    assert not re.search(f"(?i)yamada|secret|{token}", log.read_text(encoding="utf-8") + listed)

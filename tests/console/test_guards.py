"""Who may do what. The walks take their routes from the application, so none can be left out."""

import re
from datetime import timedelta
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from api.console import guard
from api.console.routes import SECTIONS
from api.http.app import create_app
from kenshin import Ledger
from kenshin.access import sign_ins
from tests.bank.files import account, bill_customers
from tests.console.clerk import Clerk, Page, bill_case, crawl

OPEN = {"/welcome", "/sign-in", "/console.css", "/icon.svg"}


def routes(app):
    found = [
        (method, route.path.format(bill=1, topic="levy", job="none"))
        for route in app.routes
        for method in route.methods
    ]
    assert len(found) > 20
    return found


def writes(app):
    return [path for method, path in routes(app) if method == "POST" and path not in OPEN]


def csrf(clerk):
    return clerk.open("/").form("/sign-out")[1]["csrf"]


def sign_in(app, ledger, base_url="http://testserver", headers=None, **more):
    token = ledger.access.create_token("reader").token
    client = TestClient(app, base_url, follow_redirects=False)
    return client.post("/sign-in", data={"token": token, **more}, headers=headers), token


@pytest.mark.parametrize("cookie", ["", "made-up"])
def test_every_route_but_the_way_in_needs_a_session(app, cookie):
    client = TestClient(app, follow_redirects=False, cookies={"kenshin_0123456789ab": cookie})
    for method, path in routes(app):
        if path not in OPEN:
            answer = client.request(method, path)
            assert answer.status_code == 303, path
            assert answer.headers["location"].startswith("/sign-in"), path


def test_a_reader_can_post_nothing_and_is_offered_nothing_to_post(app, ledger, reader):
    bill_case(ledger, "refund-reread")
    for path in set(writes(app)) - {"/sign-out", "/password", "/journal"}:
        answer = reader.client.post(path, data={"csrf": csrf(reader)})
        assert (answer.status_code, "閲覧の権限では" in answer.text) == (403, True), path
    for path in ("/", "/contracts", "/contract?id=C1", "/dispute?contract=C1&month=2024-09&kwh=1"):
        page = reader.open(path)
        assert page.status == 200
        assert page.links("/record") == page.links("/run") == []


@pytest.mark.parametrize("given", [None, "wrong", "誤り", "another session's"])
def test_every_post_needs_its_own_sessions_secret(app, clerk, reader, given):
    data = {"csrf": csrf(reader) if given == "another session's" else given}
    for path in writes(app):
        assert clerk.client.post(path, data=data).status_code == 403, path


@pytest.mark.parametrize(
    "headers",
    [{"Sec-Fetch-Site": "same-site"}, {"Origin": "http://testserver:81"}, {"Origin": "null"}],
)
def test_another_site_can_neither_post_nor_sign_someone_in(app, ledger, clerk, headers):
    assert sign_in(app, ledger, headers=headers)[0].status_code == 403
    answer = clerk.client.post("/run", data={"csrf": csrf(clerk)}, headers=headers)
    assert answer.status_code == 403


def test_every_answer_forbids_scripts_frames_and_caches(app, clerk):
    for client in (clerk.client, TestClient(app)):
        for method, path in routes(app):
            headers = client.request(method, path, follow_redirects=False).headers
            policy = headers["content-security-policy"]
            assert policy.startswith("default-src 'none';"), path
            assert "frame-ancestors 'none'" in policy
            assert not re.search("script-src|unsafe", policy)
            assert headers["cache-control"] == "no-store"


def test_the_cookie_is_hidden_from_scripts_and_is_not_the_token(app, ledger):
    answer, token = sign_in(app, ledger)
    cookie = answer.headers["set-cookie"]
    assert {"HttpOnly", "SameSite=lax"} <= set(cookie.split("; "))
    assert token not in cookie
    assert "Secure" not in cookie


@pytest.mark.parametrize(
    "how",
    [
        {"base_url": "https://testserver"},
        {"headers": {"X-Forwarded-Proto": "https"}},
        {"headers": {"Origin": "https://testserver"}},
    ],
)
def test_the_cookie_is_secure_behind_tls(app, ledger, how):
    assert "Secure" in sign_in(app, ledger, **how)[0].headers["set-cookie"].split("; ")


def test_a_wrong_token_is_refused_and_not_shown_again(app):
    stranger = Clerk(app)
    page = Page(stranger.client.post("/sign-in", data={"token": "kenshin_wrong"}))
    assert (page.status, page.invalid) == (401, ["token"])
    assert "kenshin_wrong" not in page.response.text


def test_signing_in_leads_to_the_page_that_was_asked_for(app, ledger):
    stranger, token = Clerk(app), ledger.access.create_token("reader").token
    page = stranger.submit(stranger.open("/contracts", q="山田"), "/sign-in", token=f" {token}\n")
    assert "「山田」の検索結果" in page


def test_signing_in_never_leads_off_the_site(app, ledger):
    for wanted in (
        "//x.invalid",
        "/\\x.invalid",
        "/\t/x.invalid",
        "https://x.invalid",
        "/a\r\nB: c",
    ):
        assert sign_in(app, ledger, next=wanted)[0].headers["location"] == "/"


def test_revoking_the_token_ends_the_session_at_once(ledger, clerk):
    ledger.access.revoke_token("佐藤")
    assert clerk.open("/").response.url.path == "/sign-in"


def test_signing_out_ends_the_session_even_for_a_copy_of_the_cookie(clerk):
    cookies = dict(clerk.client.cookies)
    clerk.submit(clerk.open("/"), "/sign-out")
    clerk.client.cookies = cookies
    assert clerk.open("/").response.url.path == "/sign-in"


def test_a_session_expires(clerk, monkeypatch):
    monkeypatch.setattr(sign_ins, "LIFETIME", timedelta(0))
    assert clerk.open("/").response.url.path == "/sign-in"


def test_only_an_administrator_opens_the_pages_about_people(clerk):
    paths = [r.path for routes in SECTIONS.values() for r in routes if r.open_to == "administrator"]
    assert {"/people", "/person", "/tokens"} <= set(paths)
    assert {clerk.open(path).status for path in paths} == {403}


def test_accounting_sees_the_books_and_nothing_of_a_customer(app, ledger, clerk, accountant):
    personal = {"name": "山田 太郎", "address": "富山市桜町", "phone": "076-000-0000"}
    bill_customers(ledger, "C1", **personal)
    invoices = clerk.press(clerk.open("/invoices"), "export")
    pages = [accountant.open(path, id="C1") for method, path in routes(app) if method == "GET"]
    pages += [
        accountant.open(path) for path in (str(invoices.response.url), *invoices.links("/file"))
    ]
    pages += crawl(accountant).values()
    assert any("売掛金" in page for page in pages)
    for page in pages:
        assert not re.search("山田|桜町|076-000|%PDF", page.response.text), page.response.url
    journal = accountant.press(accountant.open("/journal"), "export", format="csv")
    assert "売掛金" in accountant.download(journal).decode("utf-8-sig")


def test_a_reader_finds_no_whole_account_number_anywhere(ledger, reader):
    bill_customers(ledger, "C1")
    ledger.record([account(account_number="7770001")], reason="口座の変更")
    ledger.bank.request_debits("2024-07-29")
    pages = crawl(reader).values()
    assert any("****001" in page for page in pages)
    assert not any(re.search("1234567|7770001", page.response.text) for page in pages)
    assert reader.open("/request/file", number=1).status == 403


def test_an_oversized_or_broken_body_is_refused(app):
    client = TestClient(app)
    assert client.post("/sign-in", data={"token": "x" * guard.MAX_FORM_BYTES}).status_code == 413
    broken = {"Content-Type": "multipart/form-data; boundary=b"}
    assert client.post("/sign-in", content=b"nonsense", headers=broken).status_code == 400


def test_a_bug_shows_a_plain_page_and_logs_no_detail(clerk, monkeypatch, caplog):
    def fail(*_):
        raise RuntimeError(name)

    name = "山田"
    monkeypatch.setattr(Ledger, "status", fail)
    page = clerk.open("/")
    assert (page.status, "予期しない問題" in page) == (500, True)
    assert "RuntimeError" in caplog.text
    assert name not in page.response.text + caplog.text


def test_the_server_has_the_console_outside_its_schema_and_the_cookie_opens_no_api(ledger):
    token = ledger.access.create_token("operator").token
    client = Clerk(create_app(ledger), token).client
    assert client.get("/v1/status").status_code == 401
    paths = client.get("/openapi.json").json()["paths"]
    assert [path for path in paths if not path.startswith("/v1/")] == ["/healthz"]


@pytest.mark.parametrize("path", ["/no-such-page", "/contracts/", "/sign-out"])
def test_a_wrong_address_gets_a_page_in_a_browser_and_a_problem_elsewhere(ledger, path):
    browser = {"Accept": "text/html,*/*;q=0.8"}
    with TestClient(create_app(ledger)) as client:
        page = client.get(path, headers=browser)
        assert (page.status_code, "このアドレスのページはありません" in page.text) == (404, True)
        assert page.headers["content-security-policy"] == guard.HEADERS["Content-Security-Policy"]
        for answer in (client.get(path), client.get(f"/v1{path}", headers=browser)):
            assert answer.headers["content-type"] == "application/problem+json"


@pytest.mark.parametrize("junk", ["", "1", "－\x00'\"<あ>"])
def test_no_input_of_any_form_fails_the_server(ledger, administrator, junk, caplog):
    bill_customers(ledger, "C1")
    ledger.bank.request_debits("2024-07-29")
    sources = "".join(path.read_text("utf-8") for path in Path(guard.__file__).parent.rglob("*.py"))
    read = r"(?:asked|number|day|month|amount|Ask|hidden)\(\s*\"(\w+)\""
    sent = dict.fromkeys([*re.findall(read, sources), "chosen", "from", "to", "last"], junk)
    secret = csrf(administrator)
    for each in (route for routes in SECTIONS.values() for route in routes):
        path = each.path.format(bill=1, topic="payment", job="none")
        if each.page:
            assert administrator.open(path, **sent).status < 500, path
        for action in each.actions.keys() - {"sign_out"}:
            typed = sent | {"csrf": secret, "do": action}
            answer = administrator.client.post(path, params={"id": "C1"}, data=typed)
            assert answer.status_code < 500, (path, action)
    assert "Error" not in caplog.text

"""The first administrator, names and passwords, and sign-ins that outlive a server."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import pytest

from api.console import desk
from kenshin import ArgumentError, ConflictError, KenshinError, Ledger
from kenshin.access import passwords, sign_ins
from tests.console.clerk import PASSWORD, Clerk

OTHER = "green tea harbour"
TWICE = {"password": OTHER, "again": OTHER}


def is_in(clerk):
    return clerk.open("/password").response.url.path == "/password"


@pytest.fixture
def colleague(app, ledger):
    ledger.access.people.add("佐藤 花子", "operator", PASSWORD)
    clerk = Clerk(app)
    clerk.sign_in("佐藤 花子")
    return clerk


def test_the_first_administrator_is_made_once_and_only_with_the_servers_code(app, ledger):
    owner, stranger = Clerk(app), Clerk(app)
    for code in ("", "guess"):
        assert stranger.open("/welcome", code=code).status == 403
        sent = {"code": code, "name": "他人", **TWICE}
        assert stranger.client.post("/welcome", data=sent).status_code == 403
    form = owner.open("/welcome", code=app.state.desk.welcome.code)
    slipped = owner.submit(form, "/welcome", name="所長", password=OTHER, again=PASSWORD)
    assert (slipped.invalid, OTHER in slipped.response.text) == (["again"], False)
    assert "初期設定" in owner.submit(slipped, "/welcome", TWICE)
    assert stranger.submit(form, "/welcome", TWICE, name="他人").status == 403
    assert [(p.name, p.role) for p in ledger.access.people.everyone()] == [
        ("所長", "administrator")
    ]


def test_the_servers_code_expires(app, monkeypatch):
    monkeypatch.setattr(desk, "WELCOME_SECONDS", 0)
    assert Clerk(app).open("/welcome", code=app.state.desk.welcome.code).status == 403


def test_a_sign_in_is_known_to_another_server_on_both_stores(serving, db):
    with Ledger(db) as first, Ledger(db) as second:
        first.access.people.add("佐藤", "operator", PASSWORD)
        here, there = Clerk(serving(first)), Clerk(serving(second))
        here.sign_in("佐藤")
        form = here.open("/record/levy")
        there.client.cookies = here.client.cookies
        assert "記録しました" in there.submit(form, "/record/", year="2024", yen_per_kwh="3.49")
        assert second.events()[-1].actor == "佐藤"
        there.submit(form, "/sign-out")
        assert not is_in(here)


def test_two_ledgers_on_one_host_keep_their_own_sign_ins(serving, colleague, tmp_path):
    with Ledger(tmp_path / "other.db") as other:
        other.access.people.add("鈴木", "reader", PASSWORD)
        there = Clerk(serving(other))
        there.client.cookies = colleague.client.cookies
        assert not is_in(there)
        there.sign_in("鈴木")
        colleague.client.cookies = there.client.cookies
        assert ("鈴木" in there.open("/"), "佐藤 花子" in colleague.open("/")) == (True, True)


def test_a_name_and_password_are_taken_in_any_width(app, colleague):
    again = Clerk(app)
    again.sign_in("佐藤　花子", "ｒｉｃｅ　ｆｉｅｌｄ　ｍｏｒｎｉｎｇ")
    assert is_in(again)


def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(app, colleague):
    pages = [Clerk(app).sign_in(*each) for each in (("佐藤 花子", OTHER), ("誰か", PASSWORD))]
    assert [page.status for page in pages] == [401, 401]
    assert pages[0].text == pages[1].text


def test_guessing_stops_after_five_until_time_passes(app, colleague, monkeypatch):
    guesser = Clerk(app)
    statuses = [guesser.sign_in("佐藤 花子", f"guess {n}").status for n in range(6)]
    assert statuses == [401] * 5 + [429]
    assert guesser.sign_in("佐藤花子").status == 429
    assert is_in(colleague)
    monkeypatch.setattr(sign_ins, "FAILURES_COUNT_FOR", timedelta(0))
    assert guesser.sign_in("佐藤 花子").status == 200


def test_guesses_at_once_or_over_many_names_get_no_more_tries(ledger, colleague):
    def guess(name, source):
        with pytest.raises(KenshinError) as refusal:
            ledger.access.sign_ins.with_password(name, OTHER, source=source)
        return refusal.type is sign_ins.NotAdmittedError

    with ThreadPoolExecutor(8) as pool:
        assert sum(pool.map(guess, ["佐藤 花子"] * 16, map(str, range(16)))) == 5
    assert sum(guess(f"name {n}", "one address") for n in range(55)) == 50


def test_a_password_is_stored_as_a_salted_scrypt_hash_of_32_mib():
    first, second = passwords.hashed(PASSWORD), passwords.hashed(PASSWORD)
    _, n, r, p, salt, key = first.split("$")
    assert (128 * int(n) * int(r), first == second) == (32 * 2**20, False)
    cost = {"n": int(n), "r": int(r), "p": int(p), "maxmem": 2**26}
    assert hashlib.scrypt(PASSWORD.encode(), salt=bytes.fromhex(salt), **cost).hex() == key


def test_no_file_of_the_ledger_holds_a_password_or_a_cookie(app, colleague, tmp_path):
    Clerk(app).sign_in(PASSWORD, "typed in the wrong box")
    stored = b"".join(map(Path.read_bytes, tmp_path.glob("sqlite-ledger*")))
    assert "佐藤 花子".encode() in stored
    for secret in (PASSWORD, *colleague.client.cookies.values()):
        assert secret.encode() not in stored


@pytest.mark.parametrize(
    "weak",
    ["short", "a" * 12, "1234567890", "Password2024!", "qwertyuiop", "yamada2024", "xy" * 200],
)
def test_a_weak_password_is_refused(ledger, weak):
    with pytest.raises(ArgumentError, match="password"):
        ledger.access.people.add("yamada", "reader", weak)


def test_an_administrator_adds_someone_whose_role_then_changes_at_once(app, administrator):
    form = administrator.open("/people")
    assert "追加しました" in administrator.press(form, "add", name="鈴木", role="reader", **TWICE)
    assert "すでに登録" in administrator.press(form, "add", name="鈴 木", role="reader", **TWICE)
    newcomer = Clerk(app)
    newcomer.sign_in("鈴木", OTHER)
    assert newcomer.open("/record").status == 403
    administrator.press(administrator.open("/person", name="鈴木"), "role", role="operator")
    assert (newcomer.open("/record").status, newcomer.open("/people").status) == (200, 403)


def test_a_reset_signs_out_and_lifts_the_limit(administrator, colleague):
    for _ in range(5):
        colleague.sign_in("佐藤 花子", "forgotten")
    administrator.press(administrator.open("/person", name="佐藤 花子"), "password", **TWICE)
    assert not is_in(colleague)
    assert [colleague.sign_in("佐藤 花子", each).status for each in (PASSWORD, OTHER)] == [401, 200]


def test_a_removal_is_confirmed_first(administrator, colleague):
    question = administrator.press(administrator.open("/person", name="佐藤 花子"), "remove")
    assert is_in(colleague)
    assert "削除しました" in administrator.agree(question)
    assert (is_in(colleague), colleague.sign_in("佐藤 花子").status) == (False, 401)


def test_a_long_import_delays_neither_a_sign_in_nor_a_removal(app, ledger, colleague):
    with ThreadPoolExecutor(1) as pool, ledger._store.write():
        assert Clerk(app).sign_in("佐藤 花子").status == 200
        removal = pool.submit(ledger.access.people.remove, "佐藤 花子")
        while is_in(colleague):
            assert not removal.done()
        assert colleague.sign_in("佐藤 花子").status == 401
    assert removal.result().removed_at


def test_the_last_administrator_stays(ledger, administrator):
    people = ledger.access.people
    for leave in (lambda: people.remove("所長"), lambda: people.set_role("所長", "operator")):
        with pytest.raises(ConflictError, match="only administrator"):
            leave()
    assert is_in(administrator)


def test_changing_ones_own_password_takes_the_old_and_signs_out_elsewhere(app, colleague):
    elsewhere, form = Clerk(app), colleague.open("/password")
    elsewhere.sign_in("佐藤 花子")
    assert colleague.press(form, "change", current="wrong", **TWICE).invalid == ["current"]
    assert "変更しました" in colleague.press(form, "change", current=PASSWORD, **TWICE)
    assert (is_in(colleague), is_in(elsewhere)) == (True, False)


def test_an_administrator_issues_and_revokes_a_token(ledger, administrator):
    page = administrator.press(
        administrator.open("/tokens"), "create", name="会計", role="accounting"
    )
    token = next(word for word in page.text.split() if word.startswith("kenshin_"))
    assert ledger.access.authenticate(token).role == "accounting"
    assert token not in administrator.open("/tokens")
    administrator.agree(administrator.press(page, "revoke", chosen=page.choices))
    assert ledger.access.authenticate(token) is None

"""`kenshin people`, for when no administrator can sign in."""

import io

import pytest

from api.cli.app import call
from kenshin.access.sign_ins import NotAdmittedError
from tests.console.clerk import PASSWORD


def test_people_are_managed_with_passwords_from_standard_input(
    ledger, serving, monkeypatch, capsys
):
    def people(*words, typed=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{typed}\n"))
        with pytest.raises(SystemExit) as ended:
            call(["--db", ledger._store.location, "people", *words])
        return ended.value.code

    assert people("add", "佐藤", "--role", "reader", typed="short") == 2
    assert people("add", "佐藤", "--role", "reader", typed="green tea harbour") == 0
    assert (
        people("password", "佐藤", typed=PASSWORD)
        == people("role", "佐藤", "--role", "operator")
        == 0
    )
    sign_ins = ledger.access.sign_ins
    assert sign_ins.find(sign_ins.with_password("佐藤", PASSWORD)).role == "operator"
    assert (people("remove", "佐藤"), people("remove", "佐藤"), people("list")) == (0, 1, 0)
    assert capsys.readouterr().out.split()[-3:] == ["佐藤", "operator", "removed"]
    with pytest.raises(NotAdmittedError):
        sign_ins.with_password("佐藤", PASSWORD)

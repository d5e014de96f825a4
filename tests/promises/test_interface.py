"""A program written against a release keeps working in every later one."""

from tests.promises.interface import released, today


def required_by(lines):
    parts = (line.partition(" requires ") for line in lines)
    return [(name, set(names.strip("()").split(", ")) - {""}) for name, is_, names in parts if is_]


def test_nothing_released_has_gone():
    assert {line for line in released() - today() if " requires " not in line} == set()


def test_nothing_released_requires_more():
    now = dict(required_by(today()))
    assert [name for name, then in required_by(released()) if not now[name] <= then] == []


def test_all_that_is_public_is_listed():
    """`python -m tests.promises.interface` adds what is new."""
    assert today() - released() == set()

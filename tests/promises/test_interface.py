"""A program written against a release keeps working in every later one."""

from tests.promises import interface


def test_nothing_released_has_gone_and_all_that_is_new_is_listed():
    released, today = interface.released(), interface.today()

    assert sorted(released - today) == [], "these were released, and must stay"
    assert sorted(today - released) == [], "list these: python -m tests.promises.interface"

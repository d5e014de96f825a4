"""A ledger stored by a release opens, whole, in every later one."""

import json
from contextlib import closing

import pytest

from kenshin import Ledger, StoreError
from kenshin.store.codec import RETRACTED, TOPICS
from kenshin.store.format import FORMAT_VERSION
from kenshin.store.store import Store
from tests.ledger.tampering import read_log, rechained, sql, write_log
from tests.promises.freeze import what_it_says
from tests.promises.restoring import FOLDER, layout_of, restore
from tests.support import reading


def holds_all_of(now, then):
    """A later release may add fields."""
    if isinstance(then, dict):
        return all(name in now and holds_all_of(now[name], then[name]) for name in then)
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds_all_of, now, then))
    return now == then


def said_by(version):
    return json.loads((FOLDER / f"format-{version}.json").read_text(encoding="utf-8"))


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def version(request):
    return request.param


def test_it_verifies_and_says_the_same_after_a_rebuild_and_in_a_copy(version, db, tmp_path):
    then, events = said_by(version), read_log(restore(version, db))
    with Ledger(db) as ledger, Ledger(tmp_path / "copy.db") as copy:
        assert holds_all_of(what_it_says(ledger), then)
        assert ledger.verify(head=then["head"]).faults == []
        assert [token.name for token in ledger.access.tokens()] == ["accounting"]

        sql(db, "DELETE FROM journal")
        ledger.rebuild()
        ledger.copy(tmp_path / "copy.db")
        assert holds_all_of(what_it_says(ledger), then)
        assert holds_all_of(what_it_says(copy), then)
    assert read_log(db) == events


def test_billing_goes_on_and_what_was_posted_stands(version, db):
    with Ledger(restore(version, db)) as ledger:
        posted = ledger.books.journal(limit=1000).items
        ledger.record(
            [
                reading("2024-07-15", "2024-08-15", 310),
                reading("2024-06-15", "2024-07-15", 90, "C3"),
            ]
        )

        run = ledger.run("2024-08-25")

        assert (run.issued, [each.contract for each in run.held]) == (2, ["C4"])
        assert ledger.verify().faults == []
        assert ledger.books.journal(limit=1000).items[: len(posted)] == posted


def test_an_older_bill_is_still_proved(tmp_path):
    db = restore(1, tmp_path / "ledger.db")
    log = read_log(db)
    at = next(p for p, event in log.items() if event.stream.startswith("C3\tbill"))
    write_log(db, rechained(log | {at: log[at].with_text('"total":725', '"total":735')}))
    with Ledger(db) as ledger:
        assert ledger.verify().first_bad_position == at


def test_an_upgrade_hides_no_damage(tmp_path):
    cut, forged = restore(1, tmp_path / "cut.db"), restore(1, tmp_path / "forged.db")
    log = read_log(cut)
    write_log(cut, {position: event for position, event in log.items() if position < max(log)})
    sql(forged, "INSERT INTO stored_events VALUES ('other', 1, 'app:Created', '{}')")
    with Ledger(cut) as one, Ledger(forged) as other:
        assert one.verify().first_bad_position == max(log)
        assert other.verify().first_bad_position == max(log) + 1


def test_a_copy_of_an_older_format_leaves_it_as_it_was(db, tmp_path):
    with Ledger(restore(1, db)) as old, Ledger(tmp_path / "new.db") as new:
        old.copy(tmp_path / "new.db")
        assert holds_all_of(what_it_says(new), said_by(1))
    assert sql(db, "SELECT version FROM ledger_format") == [(1,)]


def test_a_role_that_may_only_read_is_told_what_to_do_and_keeps_its_rights(
    postgres, new_postgres_url
):
    url = restore(1, new_postgres_url())
    sql(url, "CREATE ROLE auditor LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO auditor")
    with Ledger(url.replace("postgres@", "auditor@")) as auditor, Ledger(url) as owner:
        with pytest.raises(StoreError, match="Ask its owner to run `kenshin upgrade`"):
            auditor.status()
        steps = []
        owner.upgrade(progress=lambda step, done, total: steps.append((step, done == total)))
        assert steps == [("upgrading", True)]
        assert auditor.verify().ok


def test_an_upgrade_leaves_another_program_s_table_alone(new_postgres_url):
    url = restore(1, new_postgres_url())
    sql(
        url, "DROP TABLE meters; CREATE TABLE meters (serial text); INSERT INTO meters VALUES ('M')"
    )
    with Ledger(url) as ledger, pytest.raises(StoreError, match=r"not Kenshin's .*\(meters\)"):
        ledger.status()
    assert sql(url, "SELECT * FROM meters, ledger_format") == [("M", 1)]


def test_a_change_to_any_table_needs_a_new_format(db, request, tmp_path):
    def another(name):
        on_sqlite = not db.startswith("postgresql")
        return str(tmp_path / name) if on_sqlite else request.getfixturevalue("new_postgres_url")()

    upgraded = restore(1, another("upgraded.db"))
    for location in (db, upgraded):
        with closing(Store(location)) as store:
            store.create()
    frozen = layout_of(restore(FORMAT_VERSION, another("frozen.db")))
    assert layout_of(db) == frozen
    assert set(frozen) <= set(layout_of(upgraded))


def test_the_latest_fixture_has_every_kind_of_event(tmp_path):
    rows = sql(restore(FORMAT_VERSION, tmp_path / "frozen.db"), "SELECT topic FROM stored_events")
    wanted = {topic for topic in TOPICS if not topic.endswith(RETRACTED)} | {"reading.retracted"}
    # A day of half hours is given as a fact, but stored packed.
    assert wanted - {topic for (topic,) in rows} <= {"half_hours"}

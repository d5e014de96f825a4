"""Other people's programs follow a ledger with the eventsourcing library, as it comes."""

import dataclasses
import re
from contextlib import closing
from pathlib import Path

import pytest
from eventsourcing.domain import Aggregate
from eventsourcing.persistence import ProgrammingError
from eventsourcing.popo import POPOTrackingRecorder
from eventsourcing.projection import Projection, ProjectionRunner
from eventsourcing.system import (
    Follower,
    MultiThreadedRunner,
    NewSingleThreadedRunner,
    SingleThreadedRunner,
    System,
)

from kenshin import ConflictError, Ledger, NotFoundError
from kenshin.following import LedgerApplication
from tests.http.serving import until
from tests.ledger.household import (
    YEN_FOR,
    bill_household,
    half_hours,
    june,
    payment,
    rebill,
    retracted,
)
from tests.ledger.tampering import sql
from tests.support import started

USUAL = YEN_FOR[200]


class Listener(Follower):
    def __init__(self, env=None):
        super().__init__(env)
        self.heard = []

    def policy(self, event, processing_event):
        self.heard.append(event)


class Seen(POPOTrackingRecorder):
    def __init__(self):
        super().__init__()
        self.totals = []


class Bills(Projection):
    topics = ("bill_issued",)

    def process_event(self, event, tracking):
        self.view.totals.append(event.data["total"])
        self.view.insert_tracking(tracking)


@pytest.fixture
def app(db, ledger):
    bill_household(ledger, name="髙橋 一郎")
    with closing(LedgerApplication(env={"KENSHIN_DB": db})) as opened:
        yield opened


def test_a_stock_follower_hears_every_event_once(app, ledger):
    follower = Listener()
    follower.follow(app.name, app.notification_log)
    follower.pull_and_process(app.name)
    rebill(ledger, june(100), payment(500), started(contract="C2"))
    ledger.record([retracted(payment(500))])
    ledger.record(each | {"contract": "C2"} for each in half_hours("2024-05-15", "2024-05-18"))
    follower.pull_and_process(app.name)

    heard = follower.heard
    assert [event.position for event in heard] == list(range(1, ledger.position + 1))
    assert heard[-1].hash == ledger.status().head
    latest = {event.type: event for event in heard}
    assert latest["contract_started"].data["defer_small_bills"] is True
    assert "name" not in latest["contract_started"].data
    assert latest["payment.retracted"].data == {"contract": "C1", "id": "P1"}
    assert latest["bill_issued"].data["change"] == YEN_FOR[100] - USUAL
    assert latest["bill_issued"].data["lines"][0]["amount"] == "667.92"
    assert list(heard[-1].data["days"]) == ["2024-05-15", "2024-05-16", "2024-05-17"]
    with pytest.raises(dataclasses.FrozenInstanceError):
        heard[0].position = 9


def test_a_projection_runner_catches_up_and_then_keeps_up(app, db, ledger):
    parts = {"application_class": LedgerApplication, "projection_class": Bills, "view_class": Seen}
    with ProjectionRunner(**parts, env={"KENSHIN_DB": db}) as runner:
        runner.wait(ledger.position - 1, timeout=30)  # A run's last event is no bill.
        assert runner.view.totals == [USUAL] * 3
        rebill(ledger, june(100))
        runner.wait(ledger.position - 1, timeout=30)
        assert runner.view.totals == [USUAL] * 3 + [YEN_FOR[100]]


@pytest.mark.parametrize("runner_class", [SingleThreadedRunner, MultiThreadedRunner])
def test_a_system_s_runner_catches_up_and_then_keeps_up(app, db, ledger, runner_class):
    with runner_class(System([[LedgerApplication, Listener]]), env={"KENSHIN_DB": db}) as runner:
        follower = runner.get(Listener)
        follower.recorder.wait(app.name, ledger.position, timeout=30)
        rebill(ledger, june(100))
        follower.recorder.wait(app.name, ledger.position, timeout=30)
    assert [event.position for event in follower.heard] == list(range(1, ledger.position + 1))


def test_a_system_goes_on_after_a_restart(sqlite_ledger, tmp_path):
    bill_household(sqlite_ledger)
    env = {
        "KENSHIN_DB": str(tmp_path / "sqlite-ledger.db"),
        "PERSISTENCE_MODULE": "eventsourcing.sqlite",
        "SQLITE_DBNAME": str(tmp_path / "view.db"),
    }
    for kwh in (100, 300):
        with NewSingleThreadedRunner(System([[LedgerApplication, Listener]]), env=env) as runner:
            follower = runner.get(Listener)
            until(lambda: follower.heard)  # noqa: B023
            rebill(sqlite_ledger, june(kwh))
            follower.recorder.wait(LedgerApplication.name, sqlite_ledger.position, timeout=30)
        assert follower.heard[-1].position == sqlite_ledger.position


def test_it_only_reads(app, ledger, tmp_path):
    position = ledger.position
    with pytest.raises(ProgrammingError, match="only reads"):
        app.save(Aggregate())
    assert ledger.position == position
    with pytest.raises(NotFoundError):
        LedgerApplication(env={"KENSHIN_DB": str(tmp_path / "none.db")})


def test_the_manual_s_projection(sqlite_ledger, tmp_path, monkeypatch, capsys):
    bill_household(sqlite_ledger)
    rebill(sqlite_ledger, june(100))
    manual = (Path(__file__).parents[2] / "docs" / "following.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KENSHIN_DB", str(tmp_path / "sqlite-ledger.db"))
    code = re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]

    for _ in range(2):
        exec(code.replace("run_forever()", "run_forever(1)"), {"__name__": __name__})

    assert sql("sales.db", "SELECT * FROM sales ORDER BY month") == [
        ("2024-06", YEN_FOR[100]),
        ("2024-07", USUAL),
        ("2024-08", USUAL),
    ]


@pytest.fixture
def target(db, request, tmp_path):
    """On the other store than the ledger's."""
    if db.startswith("postgresql"):
        return str(tmp_path / "mirror.db")
    return request.getfixturevalue("new_postgres_url")()


def test_a_mirror_takes_bills_revisions_and_payments_once(app, ledger, target):
    ledger.record([payment(500), payment(700, id="P2")])
    assert ledger.mirror(target).events == 5
    rebill(ledger, june(100), payment(600), retracted(payment(700, id="P2")))
    assert [ledger.mirror(target).events for _ in range(2)] == [3, 0]

    current = "SELECT month, revision, total FROM bills WHERE is_current = 1 ORDER BY month"
    assert sql(target, current) == [
        ("2024-06", 2, YEN_FOR[100]),
        ("2024-07", 1, USUAL),
        ("2024-08", 1, USUAL),
    ]
    assert sql(target, "SELECT sum(sen) FROM lines WHERE bill = 1")[0][0] // 100 == USUAL
    assert sql(target, "SELECT id, yen FROM payments") == [("P1", 600)]


def test_a_mirror_refuses_a_target_that_is_not_its_own(app, db, ledger, target, tmp_path):
    with pytest.raises(ConflictError, match="already has a table"):
        ledger.mirror(db)
    ledger.mirror(target)
    with Ledger(tmp_path / "other.db") as other:
        bill_household(other, name="別の 台帳")
        with pytest.raises(ConflictError, match="another ledger"):
            other.mirror(target)

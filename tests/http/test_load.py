"""Many requests at once."""

import asyncio
import json
import resource
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from random import Random
from threading import Event

import pytest
from eventsourcing.system import Follower

from api.http.threads import Readers
from kenshin import Ledger
from kenshin.following import LedgerApplication
from tests.http.serving import RUN, billable, follow, outcome, payment, until
from tests.support import reading

WRITES, PAYMENTS, RUNS = 1000, 890, 10  # The rest are payments sent a second time.
CONTRACTS = [f"C{number}" for number in range(20)]


class Listener(Follower):
    def __init__(self):
        super().__init__()
        self.heard = []

    def policy(self, event, processing_event):
        self.heard.append(event)


async def post_together(api, requests):
    """Each on a connection of its own, and none sent until all are open."""
    url, token = api.base_url, api.headers["Authorization"]

    async def post(connection, path, body, key):
        (reader, writer), content = connection, json.dumps(body)
        headers = {"Host": url.host, "Authorization": token, "Connection": "close"}
        headers |= {"Content-Length": len(content)} | ({"Idempotency-Key": key} if key else {})
        head = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        with closing(writer):
            writer.write(f"POST {path} HTTP/1.1\r\n{head}\r\n{content}".encode())
            head, _, answer = (await reader.read()).partition(b"\r\n\r\n")
        assert head[9:12] in (b"200", b"202"), answer
        return {"replayed": b"idempotent-replayed" in head, **json.loads(answer)}

    connections = [await asyncio.open_connection(url.host, url.port) for _ in requests]
    return await asyncio.gather(
        *(post(each, *request) for each, request in zip(connections, requests, strict=True))
    )


@pytest.fixture
def many_open_files():
    """Both ends of each connection are in this process, and many systems allow it 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 3 * WRITES), hard))
    yield
    resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


@pytest.mark.usefixtures("many_open_files")
def test_the_feed_and_a_follower_miss_none_of_1000_writes(db, ledger, api_on_both_stores):
    api, random = api_on_both_stores, Random(18)
    ledger.record(billable(*CONTRACTS))
    paid = [
        payment(f"P{number}", random.randrange(1, 9000), random.choice(CONTRACTS))
        for number in range(PAYMENTS)
    ]
    requests = [("/v1/facts", [each], random.random() < 0.2 and each["id"]) for each in paid]
    again = random.sample(requests, WRITES - PAYMENTS - RUNS)
    requests += again + [("/v1/runs", RUN, None)] * RUNS
    random.shuffle(requests)
    entries, listener, seen_midway = [], Listener(), set()

    def catch_up():
        entries.extend(follow(api, "/v1/journal", after=entries[-1]["entry"] if entries else 0))
        listener.pull_and_process(leader.name)
        return len(entries)

    with closing(LedgerApplication(env={"KENSHIN_DB": db})) as leader, ThreadPoolExecutor() as pool:
        listener.follow(leader.name, leader.notification_log)
        writing = pool.submit(asyncio.run, post_together(api, requests))
        while not wait([writing], 0.1).done:
            seen_midway.add(catch_up())
        answers = writing.result()
        for run in (each for each in answers if "state" in each):
            outcome(api, f"/v1/runs/{run['id']}").raise_for_status()
        catch_up()

    assert any(0 < count < len(entries) for count in seen_midway)
    assert sum(each.get("recorded", 0) for each in answers if not each["replayed"]) == PAYMENTS
    assert sum(each["replayed"] for each in answers) == sum(bool(key) for *_, key in again)
    once_each = Counter(each["id"] for each in paid)
    assert [entry["entry"] for entry in entries] == list(range(1, PAYMENTS + len(CONTRACTS) + 1))
    assert Counter(entry["id"] for entry in entries if not entry["bill"]) == once_each
    assert sorted(entry["contract"] for entry in entries if entry["bill"]) == sorted(CONTRACTS)
    assert [event.position for event in listener.heard] == list(range(1, ledger.position + 1))
    heard = [event.data for event in listener.heard if event.type == "payment"]
    assert Counter(each["id"] for each in heard) == once_each
    assert sum(each["yen"] for each in heard) == sum(each["yen"] for each in paid)
    assert api.get("/v1/verify").json()["ok"]


def test_slow_reads_hold_up_no_other(billed, monkeypatch):
    waiting, released, status = [], Event(), Ledger.status

    def slowly(*arguments):
        waiting.append(1)
        released.wait(100)
        return status(*arguments)

    monkeypatch.setattr(Ledger, "status", slowly)
    with ThreadPoolExecutor(10) as pool:
        slow = [pool.submit(billed.get, "/v1/status") for _ in range(10)]
        until(lambda: len(waiting) == 10)
        assert billed.get("/v1/bills/1").json()["contract"] == "C1"
        assert not any(each.done() for each in slow)
        released.set()
    assert {each.result().status_code for each in slow} == {200}


def test_a_bill_that_was_just_read_shows_its_revision_at_once(sqlite_ledger, billed):
    def read():
        bill = billed.get("/v1/contracts/C1/bills/2024-06").json()
        levies = [each["data"]["yen_per_kwh"] for each in bill["events"] if each["type"] == "levy"]
        return bill["revision"], bill["kwh"], levies

    assert read() == (1, 260, ["3.49"])
    for event in sqlite_ledger.explain("C1", "2024-06").events:
        event.data.clear()  # What a caller does to its result is not shown to the next.
    assert read() == (1, 260, ["3.49"])
    levy = {"type": "levy", "year": 2024, "yen_per_kwh": "3.98"}
    sqlite_ledger.record([reading("2024-05-15", "2024-06-15", 206), levy], reason="訂正")
    sqlite_ledger.run(RUN["date"])
    assert read() == (2, 206, ["3.98"])


def test_a_read_gets_past_slow_ones_that_arrived_with_it():
    released = Event()

    async def together(read):
        return await asyncio.gather(
            *(read(released.wait, 30) for _ in range(3)), read(released.set)
        )

    with Readers(4, "read", in_turn=True) as read:
        assert asyncio.run(together(read)) == [True, True, True, None]

"""Real servers on loopback: in a thread, or as `kenshin serve` in a process of its own."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from threading import Thread

import httpx

from api.http.app import create_app
from api.http.server import server_of
from tests.support import indices, readings, started

KENSHIN = [sys.executable, "-m", "api.cli"]
RUN = {"date": "2024-08-20"}
ISSUER = {
    "type": "issuer",
    "name": "見本でんき株式会社",
    "registration_number": "T9234567890123",
    "address": "富山県富山市",
}


def billable(*contracts, kwh=(260,)):
    facts = indices()
    for contract in contracts:
        facts += [started(contract=contract), *readings("2024-05", *kwh, contract=contract)]
    return facts


def payment(id="P1", yen=1000, contract="C1"):
    return {"type": "payment", "id": id, "contract": contract, "date": "2024-09-01", "yen": yen}


def client_of(url, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    limits = httpx.Limits(max_connections=None)
    return httpx.Client(
        base_url=url, headers=headers, timeout=120, limits=limits, trust_env=False, verify=False
    )


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never came"
        time.sleep(0.01)
    return found


def outcome(client, location):
    return until(lambda: (answer := client.get(location)).status_code != 202 and answer)


def follow(client, path, **params):
    """Every item of a list, page by page."""
    items = []
    while True:
        page = client.get(path, params=params).raise_for_status().json()
        items += page["items"]
        if page["next"] is None or not page["items"]:
            return items
        params["after"] = page["next"]


@contextmanager
def served(ledger):
    server = server_of(create_app(ledger))
    with socket.socket(proto=socket.IPPROTO_TCP) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.listen(2048)
        thread = Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def serve_command(db, log):
    """Yields its address, and kills it without warning at the end."""
    with log.open("wb") as output:
        process = subprocess.Popen(
            [*KENSHIN, "--db", str(db), "serve", "--port", "0"], stderr=output
        )
    try:
        until(lambda: b"Ctrl-C" in log.read_bytes() or process.poll() is not None)
        yield log.read_text(encoding="utf-8").partition("Serving on ")[2].split()[0]
    finally:
        process.kill()
        process.wait()

"""Bills over HTTP, from a plain `kenshin serve` to 50 clients on the same machine.

Each client asks again as soon as it is answered, so its time includes the wait behind the others.
A server is started afresh for each figure, and is asked for no bill twice.
"""

import re
import selectors
import socket
from contextlib import ExitStack, contextmanager
from functools import partial
from random import Random
from statistics import quantiles
from time import perf_counter, sleep
from typing import NamedTuple

import psutil

from benchmarks import retailer

CLIENTS = 50
SECONDS = 4
WARMING = 100  # Requests that are not counted.
RATES = "{:,.0f} ÷ {:,.0f} answers/s"
_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


class Load(NamedTuple):
    rate: float
    p50_ms: float
    p99_ms: float
    server_ms: float  # Of CPU, for each answer.


def by_month(index):
    return f"/v1/contracts/{retailer.contract_id(index)}/bills/{retailer.FIRST_MONTH}"


def by_number(index):
    return f"/v1/bills/{index + 1}"


@contextmanager
def serving(release, db):
    """Yields the server's process, and its port on loopback."""
    log = db.with_suffix(".log")
    with (
        log.open("wb") as output,
        release.start(db, "serve", "--port", 0, stderr=output) as server,
    ):
        try:
            deadline = perf_counter() + 60
            while b"Ctrl-C" not in (said := log.read_bytes()):
                if server.poll() is not None or perf_counter() > deadline:
                    raise SystemExit(f"The server did not start: {said.decode(errors='replace')}")
                sleep(0.05)
            yield psutil.Process(server.pid), int(re.search(rb"127\.0\.0\.1:(\d+)", said)[1])
        finally:
            server.terminate()


def ask(port, token, paths, seconds=SECONDS):
    """The seconds that each answer took, until the paths or the time run out.

    One thread on bare sockets: an HTTP library would take as much CPU as the server does.
    """
    request = f"GET %s HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {token}\r\n\r\n"
    waiting, times, deadline = iter(paths), [], perf_counter() + seconds
    with ExitStack() as stack:
        selector, asked = stack.enter_context(selectors.DefaultSelector()), {}

        def ask_next(client):
            if (now := perf_counter()) < deadline and (path := next(waiting, None)):
                client.sendall((request % path).encode())
                asked[client] = now, bytearray()

        for _ in range(CLIENTS):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            selector.register(client, selectors.EVENT_READ)
            ask_next(client)
        while asked:
            if not (ready := selector.select(60)):
                raise SystemExit("The server stopped answering.")
            for client in (key.fileobj for key, _ in ready):
                if not (received := client.recv(65536)):
                    raise SystemExit("The server closed a connection.")
                since, answer = asked[client]
                answer += received
                head, blank_line, body = answer.partition(b"\r\n\r\n")
                if blank_line and len(body) == int(_LENGTH.search(head)[1]):
                    if not head.startswith(b"HTTP/1.1 200"):
                        raise SystemExit(f"A request failed: {answer.decode(errors='replace')}")
                    times.append(perf_counter() - since)
                    del asked[client]
                    ask_next(client)
    return times


def load(bench, release, path_of, size):
    db = bench.copy(bench.ledger(release, size=size, stage="billed"))
    token = release.kenshin(db, "token", "create", "--role", "reader").result["token"]
    paths = [path_of(index) for index in Random(size).sample(range(size), size)]
    warming = min(WARMING, size // 2)
    with serving(release, db) as (server, port):
        ask(port, token, paths[:warming], seconds=60)
        started, cpu = perf_counter(), sum(server.cpu_times()[:2])
        times = ask(port, token, paths[warming:])
        seconds, cpu = perf_counter() - started, sum(server.cpu_times()[:2]) - cpu
    percentiles = quantiles([1000 * each for each in times], n=100, method="inclusive")
    return Load(len(times) / seconds, percentiles[49], percentiles[98], 1000 * cpu / len(times))


def http(bench):
    last = {}

    def rate(release, path_of, size=bench.size):
        last[release] = load(bench, release, path_of, size)
        return last[release].rate

    both = bench.ours, bench.first
    for what, path_of in (("a bill", by_month), ("a bill by its number", by_number)):
        measure = f"HTTP, {what}, {CLIENTS} clients ÷ first release"
        bench.ratio(measure, RATES, *(partial(rate, each, path_of) for each in both))
    for measure, field in (("p50", "p50_ms"), ("p99", "p99_ms"), ("server's CPU", "server_ms")):
        figures = [getattr(last[each], field) for each in both]
        bench.compare(f"the {measure} for one of those", "{:,.2f} ÷ {:,.2f} ms", figures)

    sizes = bench.size, max(bench.size // 10, 16)
    measure = "HTTP, a bill, among {:,} contracts ÷ among {:,}".format(*sizes)
    bench.ratio(measure, RATES, *(partial(rate, bench.ours, by_month, each) for each in sizes))


MEASURES = {"http": http}

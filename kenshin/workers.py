"""Where shards are worked on: here, in a pool of processes, or on a Dask cluster."""

import gc
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar
from uuid import uuid4

from eventsourcing.sqlite import SQLiteApplicationRecorder

from kenshin.errors import KenshinError
from kenshin.store.store import Store
from kenshin.store.views import View, refuse_unless_seen, view_of
from tariffs.text import Text

P = ParamSpec("P")
R = TypeVar("R")
S = TypeVar("S")
Submit = Callable[..., Any]  # Returns a future: concurrent.futures and Dask agree on `result`.
CONTRACTS_A_WORKER = 5000  # Fewer are rated sooner than a process starts.


@dataclass(frozen=True)
class Workers:
    """`count` processes, this one included. None: as many as the work and the cores are worth."""

    count: int | None = 1
    scheduler: str | None = None

    def map(
        self,
        store: Store,
        contracts: int,
        work: Callable[Concatenate[Store, list[S], P], R],
        shards: Iterable[list[S]],
        *args: P.args,
        **kwargs: P.kwargs,
    ) -> Iterator[R]:
        """Results in the shards' order, with only a few in memory at once."""
        count = self.count or min(os.cpu_count() or 1, 8, contracts // CONTRACTS_A_WORKER)
        if not self.scheduler and (count <= 1 or not contracts):
            yield from (work(store, shard, *args, **kwargs) for shard in shards)
            return
        ledger = _Address(store.location, uuid4().hex, view_of(store))
        waiting, futures = iter(shards), deque[Any]()
        with (
            _dask(self.scheduler) if self.scheduler else _pool(count - 1, store) as (submit, slots)
        ):
            while True:
                room = len(futures) < 4 * slots + 4
                hungry = room and sum(not each.done() for each in futures) < 2 * slots
                if hungry and (shard := next(waiting, None)):
                    futures.append(submit(_work_and_prove, ledger, work, (shard, *args), kwargs))
                    continue
                if not futures:
                    return
                # Rather than wait for the next result, this process takes a shard itself.
                idle = room and not (self.scheduler or futures[0].done())
                if idle and (shard := next(waiting, None)):
                    futures.append(Future())
                    futures[-1].set_result((work(store, shard, *args, **kwargs), None))
                else:
                    result, seen = futures.popleft().result()
                    if seen:  # Nor may it have read what a copy recorded since.
                        refuse_unless_seen(store, seen)
                    yield result


@dataclass(frozen=True)
class _Address:
    location: str = field(repr=False)  # It may hold a password, and Dask logs a failed task.
    job: str  # A later job opens it afresh: another ledger may have taken its place.
    view: View  # What a worker must be able to see.


@lru_cache(maxsize=1)
def _open(ledger: _Address) -> Store:
    return Store(ledger.location)


def _work_and_prove(
    ledger: _Address, work: Callable[..., R], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> tuple[R, View]:
    store = _open(ledger)
    refuse_unless_seen(store, ledger.view)
    return work(store, *args, **kwargs), view_of(store)


def _lost(cause: str) -> KenshinError:
    return KenshinError(
        Text(
            f"The workers failed: {cause}. What was committed stands; run the command again.",
            f"ワーカーが停止しました（{cause}）。確定済みの分は有効です。もう一度実行してください。",
        )
    )


def _start_method(store: Store) -> str:
    """A fork saves each worker loading Kenshin again, which is a tenth of a run of 20,000.

    It is safe only with no other thread, and with no SQLite connection to the file: the child
    would take the parent's locks for its own.
    """
    descriptors = Path("/proc/self/fd")
    if sys.platform != "linux" or threading.active_count() > 1 or not descriptors.is_dir():
        return "spawn"
    recorder = store.database.recorder
    if not isinstance(recorder, SQLiteApplicationRecorder) or recorder.datastore.pool.num_in_use:
        return "spawn"
    store.close()  # It opens again when it is next used.
    open_files = map(os.path.realpath, descriptors.iterdir())
    return "spawn" if store.location in open_files else "fork"


@contextmanager
def _pool(count: int, store: Store) -> Iterator[tuple[Submit, int]]:
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(count, get_context(_start_method(store)), initializer=_start_worker)
    pool.submit(int)  # Starts them now, before the ledger is opened again.
    # A thread of the pool receives each result in many small reads, and needs the interpreter back
    # for each. At the usual 5 ms a turn, workers would spend their time waiting to be read.
    turn = sys.getswitchinterval()
    sys.setswitchinterval(0.0005)
    try:
        yield pool.submit, count
    except BrokenProcessPool:
        raise _lost("a process died") from None
    finally:
        sys.setswitchinterval(turn)
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    from multiprocessing import parent_process

    def die_with_parent() -> None:
        parent = parent_process()
        assert parent
        parent.join()
        os._exit(1)

    threading.Thread(target=die_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C for them all.
    gc.set_threshold(1_000_000)  # Rating makes many objects and next to no cycles.


@contextmanager
def _dask(scheduler: str) -> Iterator[tuple[Submit, int]]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise _lost("Dask is not installed; install the `cluster` extra") from None
    try:
        with Client(scheduler, timeout=10, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            client.wait_for_workers(1, timeout=60)
            threads = sum(client.nthreads().values())
            yield partial(client.submit, pure=False), threads
    except (OSError, ValueError, KilledWorker, CancelledError) as error:
        raise _lost(str(error)) from None
    except (ImportError, AttributeError, RuntimeError) as error:  # It could not load the task.
        raise _lost(f"{error}; does each have this release of Kenshin?") from None

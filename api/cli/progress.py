"""How long work shows where it has got to."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from api.cli.language import tr
from api.cli.output import report
from kenshin.progress import Progress

STEPS = {
    "billing": "請求処理中",
    "checking the chain": "ハッシュを点検中",
    "copying": "コピー中",
    "estimating": "未検針分を見積もり中",
    "mirroring": "ミラーを更新中",
    "previewing": "請求を計算中",
    "projecting": "集計中",
    "reading": "読み込み中",
    "rebuilding": "集計表を作り直し中",
    "recalculating": "請求を再計算中",
    "recording": "記録中",
    "replaying accounts": "残高を照合中",
    "upgrading": "台帳の形式を更新中",
    "Writing invoices": "請求書を作成中",
}


@contextmanager
def progress_shown() -> Iterator[Progress]:
    """On standard error, once the work has taken a second: a bar, or in a log a line now and then."""
    due = time.monotonic() + 1
    with ExitStack() as stack:
        bar = None

        def show(step: str, done: int, total: int | None) -> None:
            nonlocal due, bar
            if time.monotonic() < due:
                return
            step = tr(step, STEPS.get(step, "処理中"))
            if not sys.stderr.isatty():
                report(
                    f"{step}: {done:,}" + (tr(f" of {total:,}", f" / {total:,}") if total else "")
                )
                due = time.monotonic() + 5
                return
            if bar is None:
                from rich.console import Console
                from rich.progress import Progress as Bar

                bar = stack.enter_context(Bar(console=Console(stderr=True), transient=True))
                bar.add_task(step, total=None)
            bar.update(bar.task_ids[0], description=f"{step} {done:,}", completed=done, total=total)

        yield show

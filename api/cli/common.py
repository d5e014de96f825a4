"""What every command shares: its ledger, its options, and how it prints."""

import io
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from decimal import Decimal
from pathlib import Path
from typing import Annotated, NamedTuple

import typer
from pydantic import BaseModel

from kenshin import ArgumentError, Ledger
from kenshin.arguments import a_month, day_or_today
from kenshin.formats.writing import write_whole
from kenshin.progress import Progress

DEFAULT_DB = "kenshin.db"
_SQLITE = b"SQLite format 3\0"
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class Settings(NamedTuple):
    db: str | None
    actor: str | None


def open_ledger(context: typer.Context) -> Ledger:
    """Closed when the command ends."""
    settings: Settings = context.obj
    return context.with_resource(Ledger(settings.db or DEFAULT_DB, actor=settings.actor))


def check_date(value: str | None) -> str | None:
    """A typer callback: a malformed date is a wrong call, not a refusal."""
    with _as_wrong_call():
        return value and str(day_or_today(value))


def check_month(value: str | None) -> str | None:
    with _as_wrong_call():
        return value and a_month(value)


def check_out(path: Path | None) -> Path | None:
    """A typer callback, so that it refuses before anything is recorded."""
    if path and path.suffix.lower() in (".xlsx", ".xls"):
        raise typer.BadParameter(f"Excel would not open text named {path.suffix}; name it .csv")
    with suppress(OSError):  # Writing it will say what is wrong.
        if path and path.is_file():
            with path.open("rb") as file:
                if file.read(len(_SQLITE)) == _SQLITE:
                    raise typer.BadParameter(f"{path} is a database, and would be destroyed")
    return path


@contextmanager
def _as_wrong_call() -> Iterator[None]:
    try:
        yield
    except ArgumentError as error:
        raise typer.BadParameter(error.text.en.removeprefix(f"{error.name}: ")) from None


Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Contract = Annotated[str, typer.Argument(help="A contract, or its supply point.")]
Month = Annotated[str, typer.Argument(help="A bill month, YYYY-MM.", callback=check_month)]
MonthOption = Annotated[
    str | None, typer.Option(metavar="YYYY-MM", help="A bill month.", callback=check_month)
]
Date = Annotated[
    str | None,
    typer.Option(metavar="YYYY-MM-DD", help="Default: today in Japan.", callback=check_date),
]
AsOf = Annotated[
    str | None, typer.Option(help="A log position, or a time (Japan's unless it says).")
]
Out = Annotated[
    Path | None, typer.Option(help="Write here instead of to standard output.", callback=check_out)
]
WorkerCount = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=61,
        metavar="N",
        help="Processes. Default: as many as the work and the cores are worth.",
    ),
]


def prepare_streams() -> None:
    """A terminal whose encoding lacks a character shows an escape for it, and does not fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _harmless(text: object) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], str(text))


def say(*lines: object) -> None:
    for line in lines:
        print(_harmless(line))


def report(problem: object) -> None:
    print(_harmless(problem), file=sys.stderr)


def print_json(*results: BaseModel) -> None:
    """One a line, in UTF-8 whatever the locale."""
    write_bytes((result.model_dump_json().encode() + b"\n" for result in results), None)


def write_bytes(chunks: Iterable[bytes], out: Path | None) -> None:
    """A file appears whole or not at all."""
    if out is None or (out.exists() and not out.is_file() and not out.is_dir()):
        sys.stdout.flush()
        with out.open("wb") if out else nullcontext(sys.stdout.buffer) as stream:
            stream.writelines(chunks)
            stream.flush()
        return
    write_whole(out, chunks)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A header that ends in > is aligned right. Integers get separators; nothing is cut short."""
    from rich.cells import cell_len

    cells = [[header.rstrip(">") for header in headers]]
    cells += [[_harmless(_cell(value)) for value in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = []
        for text, header, width in zip(row, headers, widths, strict=True):
            space = " " * (width - cell_len(text))
            padded.append(space + text if header.endswith(">") else text + space)
        print("  ".join(padded).rstrip())


def _cell(value: object) -> str:
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return f"{value:,}"
    return "" if value is None else str(value)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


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
            if not sys.stderr.isatty():
                report(f"{step}: {done:,}" + (f" of {total:,}" if total else ""))
                due = time.monotonic() + 5
                return
            if bar is None:
                from rich.console import Console
                from rich.progress import Progress as Bar

                bar = stack.enter_context(Bar(console=Console(stderr=True), transient=True))
                bar.add_task(step, total=None)
            bar.update(bar.task_ids[0], description=f"{step} {done:,}", completed=done, total=total)

        yield show

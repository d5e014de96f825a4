"""How a command prints: sentences and tables for people, JSON and files for programs."""

import io
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias

from pydantic import BaseModel

from api.cli.language import reader, tr
from kenshin.formats.writing import write_whole
from tariffs.text import Text

Answer: TypeAlias = BaseModel | Iterable[BaseModel] | None
LISTED = 30  # For people. --json lists them all.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def prepare_streams() -> None:
    """A terminal whose encoding lacks a character shows an escape for it, and does not fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _harmless(text: object) -> str:
    words = tr(*text) if isinstance(text, Text) else str(text)
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], words)


def say(*lines: object) -> None:
    """To a person. A program that asked for JSON gets nothing else on standard output."""
    for line in () if reader.is_program else lines:
        print(_harmless(line))


def report(*lines: object) -> None:
    """On standard error."""
    for line in lines:
        print(_harmless(line), file=sys.stderr)


def warn(warnings: Iterable[Text], tell: Callable[[str], None] = say) -> None:
    for warning in warnings:
        tell(tr(f"Warning: {warning.en}", f"注意: {warning.ja}"))


def say_written(path: Path) -> None:
    say(tr(f"Wrote {path}.", f"{path} を作成しました。"))


def say_how_many_more(count: int) -> None:
    if (more := count - LISTED) > 0:
        say(
            tr(
                f"  ... and {more:,} more; --json lists them all",
                f"  ほか{more:,}件（--json ですべて表示）",
            )
        )


def counted(number: int, noun: str, unit: str = "件") -> str:
    return tr(f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s", f"{number:,}{unit}")


def answer(result: Answer, out: Path | None = None) -> None:
    """To a program, if one asked."""
    if reader.is_program and result is not None:
        print_json(result, out)


def print_json(result: BaseModel | Iterable[BaseModel], out: Path | None = None) -> None:
    """One a line, in UTF-8 whatever the locale."""
    results = [result] if isinstance(result, BaseModel) else result
    write_bytes((each.model_dump_json().encode() + b"\n" for each in results), out)


def write_bytes(chunks: Iterable[bytes], out: Path | None) -> None:
    """A file appears whole or not at all."""
    if out is None or (out.exists() and not out.is_file() and not out.is_dir()):
        sys.stdout.flush()
        with out.open("wb") if out else nullcontext(sys.stdout.buffer) as stream:
            stream.writelines(chunks)
            stream.flush()
        return
    write_whole(out, chunks)


def columns(en: str, ja: str) -> list[str]:
    """Headers, parted by commas. The English says which are aligned right."""
    pairs = zip(en.split(", "), ja.split(", "), strict=True)
    return [tr(english, japanese + ">" * english.endswith(">")) for english, japanese in pairs]


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], *, if_empty: str | None = None
) -> None:
    """A header that ends in > is aligned right. Integers get separators; nothing is cut short."""
    if reader.is_program:
        return
    from rich.cells import cell_len

    cells = [[header.rstrip(">") for header in headers]]
    cells += [[_harmless(_cell(value)) for value in row] for row in rows]
    if if_empty and len(cells) == 1:
        say(if_empty)
        return
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = []
        for text, header, width in zip(row, headers, widths, strict=True):
            space = " " * (width - cell_len(text))
            padded.append(space + text if header.endswith(">") else text + space)
        print("  ".join(padded).rstrip())


def _cell(value: object) -> object:
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return f"{value:,}"
    return "" if value is None else value

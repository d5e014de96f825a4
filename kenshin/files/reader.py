"""Tells a file's kind by its content, and hands it to the reader of that kind."""

import csv
import io
import json
from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from kenshin.errors import Place
from kenshin.files.entries import Entry, Findings, Understanding
from tariffs.areas import AREA_NAMES
from tariffs.text import Text


def read_path(path: Path, findings: Findings) -> Iterator[Entry]:
    try:
        content = path.read_bytes()
    except OSError as error:
        text = Text(f"cannot be read: {error.strerror}", "ファイルを読み込めません")
        findings.problems.add(Place(str(path)), None, text)
        return
    yield from read_file(str(path), content, findings)


def read_file(name: str, content: bytes, findings: Findings) -> Iterator[Entry]:
    understood = Understanding(name, Text("text", "テキスト"))
    findings.files.append(understood)
    try:
        for row, values in _rows(content):
            topic = str(values.get("type"))
            understood.facts[topic] = understood.facts.get(topic, 0) + 1
            yield Entry(Place(name, row), values)
    except (ValueError, ArithmeticError, csv.Error) as error:
        findings.problems.add(Place(name), None, Text(str(error), "ファイルを読み込めません"))


def _rows(content: bytes) -> Iterator[tuple[int, dict[str, Any]]]:
    if content.startswith("受渡日".encode("cp932")):
        yield from _spot_prices(content.decode("cp932"))
    elif content.lstrip().startswith(b"["):
        yield from enumerate(json.loads(content, parse_float=Decimal), 1)
    elif content.lstrip().startswith(b"{"):
        for row, line in enumerate(content.splitlines(), 1):
            if line.strip():
                yield row, json.loads(line, parse_float=Decimal)
    else:
        for row, cells in enumerate(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))), 2):
            yield row, {name: cell for name, cell in cells.items() if cell}


def _spot_prices(text: str) -> Iterator[tuple[int, dict[str, Any]]]:
    months = defaultdict(list)
    for cells in csv.reader(text.splitlines()[1:]):
        months[cells[0][:7].replace("/", "-")].append(cells[6:15])
    for month, rows in months.items():
        if len(rows) == 48 * monthrange(int(month[:4]), int(month[5:]))[1]:
            for area, prices in zip(AREA_NAMES, zip(*rows, strict=True), strict=True):
                series = ",".join(p and f"{Decimal(p).normalize():f}" for p in prices)
                yield (
                    2,
                    {"type": "spot_average", "area": area, "month": month, "half_hours": series},
                )

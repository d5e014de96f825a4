"""Tariff files in TOML: a retailer's own, and those that come with the package."""

import re
import tomllib
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from pydantic import ValidationError

from domain.publications import TariffPublished
from kenshin.errors import NotFoundError, Place
from kenshin.formats.entries import Entry, Findings, Understanding
from kenshin.formats.facts.toml_lines import TomlLines
from kenshin.validation import faults, unknown
from tariffs.model import Tariff
from tariffs.text import Text

LARGEST_TARIFF = 1_000_000  # Characters. The largest that comes with the package has 4,000.
_OF_THE_FACT = ("applies_from", "reason")
_TOO_LOW = Text(
    "move this line to the top of the file, above any [table]",
    "この行はファイルの先頭（どの [表] よりも上）に移してください",
)
_SIGN = re.compile(r"^\s*(id|applies_from|area)\s*=|^\s*\[(plans|proration)\b", re.MULTILINE)


def looks_like_tariff(text: str) -> bool:
    return bool(_SIGN.search(text[:20_000]))


def read_tariff(name: str, text: str, findings: Findings) -> Iterator[Entry]:
    """`applies_from` and `reason`, at the top of the file, belong to the fact, not the tariff."""
    findings.files.append(Understanding(name, Text("tariff", "料金表"), facts={"tariff": 1}))
    try:
        if len(text) > LARGEST_TARIFF:
            raise ValueError(f"over {LARGEST_TARIFF:,} characters")
        content = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        why = Text(f"this is not valid TOML: {error}", f"TOML として読めません: {error}")
        findings.problems.add(Place(name, int(line[1]) if line else None), None, why)
        return
    values: dict[str, object] = {key: content.pop(key) for key in _OF_THE_FACT if key in content}
    lines = TomlLines(text)
    try:
        tariff = Tariff.model_validate(content)
    except ValidationError as error:
        for path, why in faults(error, Tariff.model_fields):
            key = ".".join(str(step) for step in path if step != "[key]")
            too_low = len(path) > 1 and path[-1] in _OF_THE_FACT
            place = Place(name, lines.of(path))
            findings.problems.add(place, key or None, _TOO_LOW if too_low else why)
        return
    place = Place(name, lines.of(["applies_from"]) if "applies_from" in values else None)
    yield Entry(place, {"type": "tariff", "tariff": tariff.id, "content": tariff, **values})


def _texts(folder: Traversable) -> dict[str, str]:
    found = {file.name.removesuffix(".toml"): file for file in folder.iterdir()}
    return {name: found[name].read_text(encoding="utf-8") for name in sorted(found)}


@cache
def packaged_files() -> dict[str, str]:
    """The text of each tariff that comes with the package, by its id."""
    return _texts(files("tariffs") / "data")


@cache
def example_files() -> dict[str, str]:
    """Commented files to start from. Nothing is billed on one until it is imported."""
    in_the_wheel = files("tariffs") / "examples"
    in_a_clone = Path(str(files("tariffs"))).parent / "examples" / "tariffs"
    return _texts(in_the_wheel if in_the_wheel.is_dir() else in_a_clone)


def packaged_file(name: str) -> str:
    """A packaged tariff by its id, or an example by its name."""
    known = example_files() | packaged_files()
    if name not in known:
        raise NotFoundError(unknown(name, known, Text("tariff", "料金表")))
    return known[name]


@cache
def packaged_tariff(tariff: str) -> TariffPublished:
    content = tomllib.loads(packaged_files()[tariff], parse_float=Decimal)
    return TariffPublished(tariff=tariff, content=Tariff.model_validate(content))

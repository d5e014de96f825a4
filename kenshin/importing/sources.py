"""What can be imported: paths, files in memory, and facts given as mappings."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from kenshin.errors import Place
from kenshin.formats.entries import Entry, Findings
from kenshin.importing.office import in_our_names
from kenshin.progress import Progress
from tariffs.text import Text

if TYPE_CHECKING:
    from kenshin.importing.arrivals import Arrivals

GIVEN_DIRECTLY = "(facts)"


class Upload(NamedTuple):
    """A file in memory."""

    name: str
    content: bytes


Importable: TypeAlias = str | os.PathLike[str] | Upload | Entry | Mapping[str, Any]


def read_sources(
    sources: Iterable[Importable], findings: Findings, progress: Progress
) -> "Arrivals":
    from kenshin.importing.arrivals import Arrivals  # Slow to load.

    def entries() -> Iterator[Entry]:
        for row, source in enumerate(sources, start=1):
            if isinstance(source, Entry):
                yield source
            elif isinstance(source, Mapping):
                yield Entry(Place(GIVEN_DIRECTLY, row), dict(source))
            elif isinstance(source, Upload | str | os.PathLike):
                yield from _read(source, findings)
            else:
                why = Text(
                    "expected a fact: an object with a type", "type を持つ記録を指定してください"
                )
                findings.problems.add(Place(GIVEN_DIRECTLY, row), None, why)

    return Arrivals(in_our_names(entries(), findings), findings, progress)


def _read(source: Upload | str | os.PathLike[str], findings: Findings) -> Iterator[Entry]:
    # Imported here because the readers take longer to load than most commands take to run.
    from kenshin.formats.reader import read_file, read_path

    if isinstance(source, Upload):
        return read_file(source.name, source.content, findings)
    return read_path(Path(source), findings)

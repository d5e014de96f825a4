"""The file or sheet being read, and how a reader reports on it."""

from collections.abc import Iterable, Iterator

from kenshin.errors import Place
from kenshin.formats.days import days_of
from kenshin.formats.entries import Entry, Findings, Understanding
from kenshin.validation import MOST_SHOWN, shown
from tariffs.text import Text

MOST_WARNINGS = 20
MOST_SKIPPED_ROWS_LISTED = 100


class UnreadableError(Exception):
    """A cell, row or file that cannot be read with certainty. Readers make it a problem."""

    def __init__(
        self, en: str, ja: str, *, row: int | None = None, field: str | None = None
    ) -> None:
        self.text = Text(en, ja)
        self.row = row
        self.field = field


def printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c == "\u3000" else " " if c.isspace() else "?" for c in text
    )


def shortened(text: str) -> str:
    """A header as a message or a report names it, without quotation marks."""
    return printable(text[:MOST_SHOWN]) + ("…" if len(text) > MOST_SHOWN else "")


def unexpected(found: str, en: str, ja: str) -> UnreadableError:
    return UnreadableError(f"{en}; found {shown(found)}", f"{ja}。入力: {shown(found)}")


class Source:
    def __init__(
        self, name: str, findings: Findings, kind: Text, encoding: str | None = None
    ) -> None:
        self.name = name
        self.findings = findings
        self.understood = Understanding(name, kind, encoding)
        self._warnings = 0

    def describe(self, en: str, ja: str) -> None:
        """Adds what the file holds to what kind of file it is."""
        kind = self.understood.format
        self.understood.format = Text(f"{kind.en}: {en}", f"{kind.ja}: {ja}")

    def refuse(
        self, error: UnreadableError, row: int | None = None, field: str | None = None
    ) -> None:
        place = Place(self.name, error.row or row or None)
        field = error.field or field
        self.findings.problems.add(place, field and shortened(field), error.text)

    def warn(self, en: str, ja: str, row: int | None = None) -> None:
        self._warnings += 1
        if self._warnings <= MOST_WARNINGS:
            place = Place(self.name, row or None)
            self.findings.warnings.append(Text(en, ja).about(place))

    def skip(self, row: int) -> None:
        if len(self.understood.skipped_rows) < MOST_SKIPPED_ROWS_LISTED:
            self.understood.skipped_rows.append(row)

    def read(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        """Passes a reader's entries on, counting them. If the reader gives up, says why."""
        self.findings.files.append(self.understood)
        counts, problems = self.understood.facts, len(self.findings.problems)
        try:
            for entry in entries:
                topic, days = entry.values.get("type"), days_of(entry)
                if isinstance(topic, str):
                    counts[topic] = counts.get(topic, 0) + (len(days.row) if days else 1)
                yield entry
        except UnreadableError as error:
            self.refuse(error)
        if not counts and problems == len(self.findings.problems):
            self.warn("holds no facts", "取り込むデータがありません")
        if (more := self._warnings - MOST_WARNINGS) > 0:
            self.findings.warnings.append(
                Text(f"{self.name}: {more:,} more warnings", f"{self.name}: ほかに警告{more:,}件")
            )

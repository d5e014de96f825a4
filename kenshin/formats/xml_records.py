"""XML as a stream of records, so that a large file never sits in memory as a tree."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TypeVar
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from kenshin.formats import limits
from kenshin.formats.source import UnreadableError

V = TypeVar("V")
_CONTRADICTED = "\x00"  # Stands for a tag given twice with different text. No XML holds it.


class Record:
    """An element, with the text of the plain elements in it and the records below it."""

    __slots__ = ("children", "parent", "row", "tag", "values")

    def __init__(self, tag: str, row: int, parent: "Record | None" = None) -> None:
        self.tag, self.row = tag, row
        self.parent = parent  # Only of one that is yielded, and with what has been read of it yet.
        self.values: dict[str, str] = {}
        self.children: list[Record] = []

    def within(self, tag: str) -> list["Record"]:
        return [child for child in self.children if child.tag == tag]

    def read(self, tag: str, convert: Callable[[str], V], default: str | None = None) -> V:
        text = self.values.get(tag, default)
        try:
            if text is None:
                raise UnreadableError(f"is missing from {self.tag}", f"{self.tag} にありません")
            if text == _CONTRADICTED:
                raise UnreadableError("is given twice, differently", "異なる値で2回あります")
            return convert(text)
        except UnreadableError as error:
            error.row, error.field = self.row, tag
            raise


class _Collector:
    def __init__(self, yielded: Collection[str], nested: Collection[str]) -> None:
        self.yielded, self.record_tags = yielded, {*yielded, *nested}
        self.open = [Record("", 1)]
        self.closed: list[Record] = []
        self.text: list[str] = []
        self.depth = self.elements = 0
        self.parser = DefusedXMLParser(target=object(), forbid_dtd=True)
        # Straight on expat, whose guards defusedxml has set: a third of the time of a tree.
        self.expat = self.parser.parser
        self.expat.StartElementHandler, self.expat.EndElementHandler = self.start, self.end
        self.expat.CharacterDataHandler = self.text.append
        self.expat.DefaultHandlerExpand = None

    def start(self, name: str, attributes: object) -> None:
        self.depth += 1
        self.elements += 1
        if self.depth > limits.MAX_NESTING:
            raise limits.too_deep(self.expat.CurrentLineNumber)
        self.text.clear()
        tag = name.rpartition("}")[2]
        if tag in self.record_tags:
            parent = self.open[-1] if tag in self.yielded else None
            self.open.append(Record(tag, self.expat.CurrentLineNumber, parent))

    def end(self, name: str) -> None:
        self.depth -= 1
        tag = name.rpartition("}")[2]
        if tag in self.record_tags:
            record = self.open.pop()
            (self.closed if tag in self.yielded else self.open[-1].children).append(record)
        elif text := "".join(self.text).strip():
            if len(text) > limits.MAX_CELL_CHARACTERS:
                raise limits.cell_too_long(self.expat.CurrentLineNumber)
            if self.open[-1].values.setdefault(tag, text) != text:
                self.open[-1].values[tag] = _CONTRADICTED
        self.text.clear()


def read_records(
    parts: Iterable[str], yielded: Collection[str], nested: Collection[str]
) -> Iterator[Record]:
    """The records with a `yielded` tag as each closes, holding those with a `nested` one."""
    collector, idle = _Collector(yielded, nested), 0
    try:
        for part in parts:
            elements = collector.elements
            collector.parser.feed(part if elements else part.lstrip())
            idle = idle + len(part) if collector.elements == elements else 0
            if idle > limits.MAX_LINE_CHARACTERS:
                raise limits.cell_too_long(collector.expat.CurrentLineNumber)
            yield from collector.closed
            collector.closed.clear()
        collector.parser.close()
        yield from collector.closed
    except DefusedXmlException:
        raise UnreadableError(
            "has a DOCTYPE or entities, which are never expanded; no grid company's file has them",
            "DOCTYPE や実体参照を含む XML は取り込めません",
            row=collector.expat.CurrentLineNumber,
        ) from None
    except ParseError as error:
        raise UnreadableError(
            f"the XML is damaged or cut short ({error}); download the file again",
            "XML が壊れているか途中で切れています。ファイルを取得し直してください",
            row=error.position[0],
        ) from None

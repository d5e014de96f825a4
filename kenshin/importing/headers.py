"""The headers of an office's own sheets: said once, and remembered."""

from collections.abc import Mapping

from domain.events import current, of_type
from domain.office_headers import HeaderNamed
from kenshin.errors import NotFoundError
from kenshin.formats.spelling import key_of
from kenshin.recording.desk import Desk
from kenshin.results.headers import HeaderView
from kenshin.results.imports import ImportResult
from kenshin.store.log import shelf
from kenshin.validation import shown
from tariffs.text import Text


class Headers:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def all(self) -> list[HeaderView]:
        with self._desk.store.read() as log:
            events = of_type(current(log.read([shelf("", "office")]), log.position), HeaderNamed)
        return [HeaderView(header=e.body.header, means=e.body.means) for e in events]

    def map(self, meanings: Mapping[str, str]) -> ImportResult:
        """From each header to a field, to a header known for one (使用量(Wh)), or to `ignore`."""
        spelt = self._spellings()
        return self._desk.record(
            [self._fact(spelt.get(key_of(h), h), means=means) for h, means in meanings.items()]
        )

    def forget(self, header: str) -> ImportResult:
        if not (recorded := self._spellings().get(key_of(header))):
            raise NotFoundError(
                Text(
                    f"The header {shown(header)} is not mapped; `kenshin headers list` shows those that are.",
                    f"見出し {shown(header)} の読み替えは登録されていません。",
                )
            )
        return self._desk.record([self._fact(recorded, retracted=True)])

    def _spellings(self) -> dict[str, str]:
        recorded = self.all() if self._desk.store.exists() else []
        return {key_of(each.header): each.header for each in recorded}

    def _fact(self, header: str, **fields: object) -> dict[str, object]:
        """Its reason is new each time, so that going back to an earlier meaning is no repeat."""
        position = 0
        if self._desk.store.exists():
            with self._desk.store.read() as log:
                position = log.position
        reason = f"見出しの設定（位置 {position} の後）"
        return {"type": HeaderNamed.topic, "header": header, "reason": reason, **fields}

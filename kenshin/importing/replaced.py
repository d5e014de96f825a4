"""Which facts on record an import replaces, so that no correction passes unseen."""

from collections.abc import Iterable

from kenshin.formats.entries import Findings
from kenshin.recording.corrections import Version
from kenshin.recording.differences import differences
from kenshin.results.imports import Replacement
from tariffs.text import Text

MOST_LISTED = 200


class Replaced:
    def __init__(self, findings: Findings) -> None:
        self._warnings = findings.warnings
        self.listed: list[Replacement] = []
        self.count = 0

    def note(self, versions: Iterable[Version]) -> None:
        for version in versions:
            earlier = version.replaces
            if earlier is None or earlier.source:  # One with a source is the import's own.
                continue
            self.count += 1
            if self.count > MOST_LISTED:
                continue
            place = version.source.place if version.source else None
            message = _message(version, earlier)
            self.listed.append(
                Replacement(
                    type=earlier.fact.topic,
                    contract=earlier.fact.owner or None,
                    position=earlier.position,
                    retracted=version.retracted,
                    file=place.file if place else None,
                    row=place.row if place else None,
                    message=message,
                )
            )
            # A reason for a whole file was not written with this sum of money in mind.
            if earlier.fact.shelf == "money" and not (version.reason or version.retracted):
                self._warnings.append(message)


def _message(version: Version, earlier: Version) -> Text:
    fact = earlier.fact
    key = " ".join(str(each) for each in (fact.owner, *map(fact.__dict__.get, fact.key)) if each)
    where = f"{version.source.place}: " if version.source else ""
    en = f"the {fact.topic} {key} at position {earlier.position}"
    ja = f"記録 No.{earlier.position} の{fact.title}（{key}）"
    if version.retracted:
        return Text(f"{where}retracts {en}", f"{where}{ja}を取り消します")
    changes = differences(fact, version.fact)
    return Text(f"{where}replaces {en} ({changes.en})", f"{where}{ja}を訂正します（{changes.ja}）")

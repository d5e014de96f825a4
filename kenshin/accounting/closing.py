"""What an import may not do to the books."""

from domain.books import MonthClosed
from kenshin.arguments import today
from kenshin.errors import Problems
from kenshin.recording.corrections import Version
from tariffs.dates import month_of
from tariffs.text import Text

_FOR_GOOD = Text(
    "a closed month cannot be reopened; record the correction, and it posts in the first open month",
    "締めた月は元に戻せません。訂正を記録すると、締めていない最初の月に計上されます",
)
_NOT_BEGUN = Text(
    "this month has not begun, and closing cannot be undone; check the year",
    "まだ始まっていない月は締められません。年を確認してください",
)


def refuse_wrong_closings(versions: list[Version], problems: Problems) -> None:
    for version in versions:
        if type(version.fact) is MonthClosed and version.source:
            if version.retracted:
                version.source.refuse(problems, "retracted", _FOR_GOOD)
            elif version.fact.month > month_of(today()):
                version.source.refuse(problems, "month", _NOT_BEGUN)

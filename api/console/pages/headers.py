"""The headers of an office's own sheets: named once, after an upload, and remembered."""

from collections.abc import Sequence

from starlette.responses import Response

from api.console import wording
from api.console.blocks import Ask, Column, Form, Table, hidden
from api.console.visit import Visit
from kenshin.formats.facts.fields import fields_of
from kenshin.formats.facts.inference import IN_ROWS
from tariffs.text import Text

MOST_ASKED = 40
_IGNORE = "ignore"


def asking(
    visit: Visit, unknown: Sequence[str], formats: Sequence[Text], *, folded: bool = False
) -> Form | None:
    """For the page of an upload whose files are still kept, and were taken for these formats."""
    named = {each.header for each in visit.ledger.headers.all()}
    if not (unknown := [header for header in unknown if header not in named]):
        return None
    choices: dict[str, str | Sequence[str]] = {"": "選んでください", _IGNORE: "読まない"}
    taken_for = " ".join(each.ja for each in formats)
    offered = set[str]()
    for topic in sorted(IN_ROWS, key=lambda topic: wording.type_title(topic) not in taken_for):
        titles = [field.title for field in fields_of(topic).values()]
        if new := [title for title in titles if title not in offered]:
            choices[wording.type_title(topic)] = new
            offered.update(new)
    asks = [hidden("kept", visit.asked("job"))]
    for number, header in enumerate(list(dict.fromkeys(unknown))[:MOST_ASKED]):
        asks += [hidden(f"header{number}", header), Ask(f"means{number}", header, choices=choices)]
    return Form(
        {"name_headers": "覚えて、読み直す"},
        asks,
        "わからない見出しの意味を教える",
        "それぞれの列が何かを選んでください。わかるものだけでかまいません。次回からは、同じ見出しを自動で読み取ります。",
        folded,
        to="/record",
    )


def remember(visit: Visit) -> None:
    named = ((visit.asked(f"header{n}"), visit.asked(f"means{n}")) for n in range(MOST_ASKED))
    if meanings := {header: means for header, means in named if header and means}:
        visit.ledger.headers.map(meanings)


def page(visit: Visit) -> Response:
    def meaning(means: str) -> str:
        return "読まない" if means == _IGNORE else wording.column_title(means, {})

    return visit.report(
        "見出しの読み替え",
        Table(
            "覚えている見出し",
            visit.ledger.headers.all(),
            [Column("見出し", "header"), Column("意味", lambda each: meaning(each.means))],
            empty="まだありません",
            form=Form({"forget": "選んだ見出しを忘れる"}),
            key=lambda each: each.header,
        ),
        lead="取り込んだファイルにわからない見出しがあると、その場で意味をおたずねして、ここに覚えます。",
    )


def forget(visit: Visit) -> Response:
    for header in visit.chosen:
        visit.ledger.headers.forget(header)
    return visit.done(f"{len(visit.chosen)}件の見出しを忘れました。")

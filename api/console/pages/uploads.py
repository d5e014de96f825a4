"""Importing files. Each is checked first, and recorded at once only if nothing needs a look."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from starlette.datastructures import UploadFile
from starlette.responses import Response

from api.background import Job
from api.console import errands, forms, wording
from api.console.blocks import Block, Column, Link, Note, Pairs, Table, warned
from api.console.desk import RefusedError
from api.console.pages import headers
from api.console.tariff_terms import tables_of
from api.console.visit import CSV, Visit
from api.downloads import download
from api.web import MAX_UPLOAD_BYTES
from domain.books import MonthClosed
from domain.publications import TariffPublished
from kenshin import InputError, Ledger, Upload
from kenshin.errors import Repeated
from kenshin.formats.entries import Findings
from kenshin.formats.facts.templates import template, template_titles
from kenshin.formats.reader import read_file
from kenshin.results.imports import FileView, ImportResult
from tariffs.model import Tariff

MOST_FILES_DESCRIBED = 20
FEW_ERRORS = 10


@dataclass
class Outcome:
    """Until they are recorded, the files are kept, so that they need not be chosen again."""

    reason: str
    kept: dict[Path, str] = field(default_factory=dict)  # Each with its own name.
    result: ImportResult | None = None
    refusal: InputError | None = None
    closes: str | None = None  # The month that it would close for good.
    tariffs: list[dict[str, Any]] = field(default_factory=list)  # The content of each.

    def files(self) -> list[Upload]:
        return [Upload(name, path.read_bytes()) for path, name in self.kept.items()]

    @property
    def stakes(self) -> object:
        """What a clerk must have seen before it is recorded. False if there is nothing."""
        assert self.result
        replaced = [each.position for each in self.result.replaced]
        needs_a_look = self.closes or replaced or self.result.warnings
        return needs_a_look and (self.closes, replaced, self.result.replaced_count)


def form(visit: Visit) -> Response:
    return _page(visit, "入力・取込", [], None)


def _page(
    visit: Visit, title: str, blocks: Sequence[Block | None], kept: Outcome | None
) -> Response:
    return visit.report(
        title,
        *blocks,
        lead=""
        if blocks
        else "記録しただけでは請求は変わりません。請求処理で確認してから発行します。",
        template="record",
        kept=kept,
        menu=forms.menu(),
        sheets=template_titles(),
        megabytes=MAX_UPLOAD_BYTES // 1_000_000,
    )


def upload(visit: Visit) -> Response:
    sent = [each for each in visit.form.getlist("files") if isinstance(each, UploadFile)]
    files = [Upload(each.filename, each.file.read()) for each in sent if each.filename]
    agreed = None
    if not files and (job := visit.asked("kept")):
        earlier = errands.found(visit, job)[0].result
        if isinstance(earlier, Outcome):
            files = earlier.files()
            agreed = earlier if earlier.result and visit.asked("agreed") else None
    if not files:
        raise RefusedError(422, "取り込むファイルを選んでください。", "files")
    reason = agreed.reason if agreed else visit.asked("reason")
    return begin(
        visit, files, reason=reason, agreed=agreed, check_only=bool(visit.asked("dry_run"))
    )


def name_headers(visit: Visit) -> Response:
    """Then checks the kept files again, so that the clerk sees how they now read."""
    earlier = errands.found(visit, visit.asked("kept"))[0].result
    if not isinstance(earlier, Outcome):
        raise RefusedError(422, "取り込むファイルを選んでください。", "files")
    headers.remember(visit)
    return begin(visit, earlier.files(), reason=earlier.reason, check_only=True)


def begin(
    visit: Visit,
    files: list[Upload],
    *,
    reason: str,
    agreed: Outcome | None = None,
    check_only: bool = False,
) -> Response:
    work = partial(_import, visit.ledger, files, " ".join(reason.split()), agreed, check_only)
    once = agreed and ("import", visit.asked("kept"))
    return errands.start(visit, "取込", work, _outcome, lane="import", once=once)


def _import(
    ledger: Ledger,
    files: list[Upload],
    reason: str,
    agreed: Outcome | None,
    check_only: bool,
    job: Job[Outcome],
) -> Outcome:
    outcome = Outcome(reason)
    record = partial(ledger.import_files, *files, reason=reason, progress=job.progress)
    try:
        outcome.result = record(dry_run=True)
        outcome.closes = _month_closed_by(ledger, files, outcome.result)
        outcome.tariffs = _tariffs_in(files, outcome.result)
        seen = not outcome.stakes or (agreed and agreed.stakes == outcome.stakes)
        if seen and not check_only:
            outcome.result = record()
            return outcome
    except InputError as error:
        outcome.result, outcome.refusal = None, error.with_traceback(None)
    for number, file in enumerate(files):
        (job.folder / str(number)).write_bytes(file.content)
        outcome.kept[job.folder / str(number)] = file.name
    return outcome


def _month_closed_by(ledger: Ledger, files: list[Upload], result: ImportResult) -> str | None:
    if not any(MonthClosed.topic in file.facts for file in result.files):
        return None
    entries = (entry for file in files for entry in read_file(*file, Findings()))
    latest = max(str(each.values["month"]) for each in entries if _closes(each.values))
    return latest if latest > (ledger.books.settings().closed_through or "") else None


def _tariffs_in(files: list[Upload], result: ImportResult) -> list[dict[str, Any]]:
    holding = {each.file for each in result.files if TariffPublished.topic in each.facts}
    read = (e.values for f in files if f.name in holding for e in read_file(*f, Findings()))
    found = (each for each in read if isinstance(each.get("content"), Tariff))
    facts = (TariffPublished(tariff=e["tariff"], content=e["content"]) for e in found)
    return [fact.as_json()["content"] for fact in facts]


def _closes(values: dict[str, object]) -> bool:
    return values.get("type") == MonthClosed.topic


def _outcome(visit: Visit, outcome: Outcome) -> Response:
    if outcome.refusal:
        response = _page(visit, "取り込めませんでした", _refused(visit, outcome.refusal), outcome)
        response.status_code = 200 if visit.number("sheet") else 422
        return response
    assert outcome.result
    title = "取り込む内容の確認" if outcome.kept else "取り込みました"
    unread = [name for file in outcome.result.files for name in file.ignored_columns]
    formats = [file.format for file in outcome.result.files]
    naming = headers.asking(visit, unread, formats, folded=True) if outcome.kept else None
    return _page(visit, title, [*_understood(outcome, outcome.result), naming], outcome)


def _refused(visit: Visit, refusal: InputError) -> list[Block | None]:
    taken_for = [f"{each.file} は「{each.format.ja}」として読みました。" for each in refusal.files]
    unknown = [name for file in refusal.files for name in file.unknown_headers]
    columns = [
        Column("ファイル", lambda each: each.first[0].place.file, "code"),
        Column("項目", lambda each: wording.problem_column(each.first[0].field)),
        Column("内容と対処", _repeated, "prose"),
        Column("件数", "count", "number"),
    ]
    # One unknown header can make every row wrong, though nothing in the file needs mending.
    naming = headers.asking(visit, unknown, [file.format for file in refusal.files])
    advice = "ファイルを直して、もう一度取り込んでください。"
    if naming:
        advice = f"わからない見出しが原因なら、下で意味を選ぶと読み取れます。それ以外は、{advice}"
    errors = Table("エラー", refusal.groups, columns, counted=False)
    few = sum(group.count for group in refusal.groups) <= FEW_ERRORS
    return [
        Note(refusal.text.ja + advice, taken_for, "bad"),
        *([errors, naming] if few else [naming, errors]),
    ]


def _repeated(group: Repeated) -> list[str]:
    rows = [f"{each.place.row:,}行目: " if each.place.row else "" for each in group.first]
    lines = [row + each.text.ja for row, each in zip(rows, group.first, strict=True)]
    more = group.count - len(lines)
    return lines + [f"同様のエラーが、ほかに{more:,}件あります。"] * bool(more)


def _understood(outcome: Outcome, result: ImportResult) -> Iterator[Block | None]:
    if not result.dry_run:
        skipped = [f"記録済みの {result.skipped:,}件は読み飛ばしました。"] * bool(result.skipped)
        links = [Link("今月の仕事へ", "/", primary=True)]
        yield Note(f"{result.recorded:,}件を記録しました。", skipped, links=links)
    elif outcome.closes:
        yield Note(
            f"このファイルは、{wording.month(outcome.closes)}までの帳簿を締めます。"
            "締めた月は元に戻せません。",
            tone="bad",
        )
    yield warned(result.warnings)
    yield Table(
        "訂正・取消になる記録",
        result.replaced,
        [Column("契約", "contract", "contract"), Column("内容", "message", "prose")],
        empty=None,
        text=f"全部で {result.replaced_count:,}件です。元の記録も履歴に残ります。",
    )
    for content in outcome.tariffs[:MOST_FILES_DESCRIBED]:
        yield from tables_of(content)
    yield from map(_described, result.files[:MOST_FILES_DESCRIBED])
    if others := result.files[MOST_FILES_DESCRIBED:]:
        yield Note(f"ほか {len(others):,}ファイル")


def _described(file: FileView) -> Pairs:
    encoding = f"（{wording.encoding(file.encoding)}）" if file.encoding else ""
    facts = (f"{wording.type_title(topic)} {count:,}件" for topic, count in file.facts.items())
    columns = (
        f"{header} → {wording.column_title(name, file.facts)}"
        for header, name in file.columns.items()
    )
    skipped = "、".join(map(str, file.skipped_rows))
    return Pairs(
        f"{file.file} の読み取り結果",
        {
            "形式": file.format.ja + encoding,
            "内容": "、".join(facts) or "なし",
            "列の対応": "　".join(columns),
            "読まなかった列": "、".join(file.ignored_columns),
            "合計・注記の行": skipped and f"{skipped}行目は読み飛ばしました",
        },
    )


def sheet_to_fill_in(visit: Visit) -> Response:
    name = visit.asked("type")
    content = template(name)
    return download(f"{template_titles().get(name, name)}.csv", CSV, [content])

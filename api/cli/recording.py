"""import, template and headers."""

from pathlib import Path
from typing import Annotated

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import (
    Json,
    Out,
    argument,
    option,
    wrong_call,
)
from api.cli.output import (
    Answer,
    columns,
    counted,
    print_table,
    say,
    warn,
    write_bytes,
)
from api.cli.progress import progress_shown
from api.cli.usage import Section
from api.cli.words import fact_type, without_place
from api.console.wording import column_title, encoding
from kenshin import ConflictError, Ledger
from kenshin.results.base import Result
from kenshin.results.imports import FileView, ImportResult
from tariffs.text import Text

commands = Commands(Section.RECORDING)
headers = commands.group(
    "headers",
    "Say once what your own sheets' headers stand for.",
    "自社のシートの見出しが、どの項目にあたるかを登録します。",
)


@commands.add(
    "Record the facts in files, all or none. Creates the ledger if there is none.",
    "ファイルの内容を記録します。エラーが1件でもあれば何も記録しません。台帳がなければ作ります。",
    name="import",
)
def import_(
    ledger: Ledger,
    files: Annotated[
        list[Path],
        argument(
            "Each is told by its content.",
            "取り込むファイル。種類は内容から判別します。",
            readable=False,
        ),
    ],
    reason: Annotated[
        str | None,
        option(
            "For corrections that give none.", "訂正の理由。ファイルに理由がない訂正に使います。"
        ),
    ] = None,
    dry_run: Annotated[
        bool,
        option(
            "Show how they were understood, and write nothing.",
            "どう読み取ったかを表示するだけで、何も記録しません。",
            "--dry-run",
        ),
    ] = False,
) -> Answer:
    with progress_shown() as progress:
        result = ledger.import_files(*files, reason=reason, dry_run=dry_run, progress=progress)
    return _imported(result)


def _imported(result: ImportResult) -> Answer:
    for file in result.files if result.dry_run else ():
        _print_understanding(file)
    warn(result.warnings)
    say(*(without_place(tr(*each.message)) for each in result.replaced))
    if more := result.replaced_count - len(result.replaced):
        say(tr(f"{counted(more, 'more fact')} replaced.", f"ほかに{more:,}件を置き換えます。"))
    facts, known = counted(result.recorded, "fact"), result.skipped
    if result.dry_run:
        say(
            tr(
                f"Would record {facts} and skip {known:,} already known. Nothing was written.",
                f"{facts}を記録する予定です（記録済み{known:,}件を除く）。まだ何も記録していません。",
            )
        )
    else:
        say(
            tr(
                f"Recorded {facts} and skipped {known:,} already known. The log is at position {result.position}.",
                f"{facts}を記録しました（記録済み{known:,}件を除く）。最新の記録は No.{result.position} です。",
            )
        )
    return result


def _print_understanding(file: FileView) -> None:
    coded = tr(f", {file.encoding}", f"、{encoding(file.encoding)}") if file.encoding else ""
    say(f"{file.file}: {tr(*file.format)}{coded}")
    for header, field in file.columns.items():
        say(
            tr(
                f"  column {header} -> {field}",
                f"  列「{header}」→ {column_title(field, file.facts)}",
            )
        )
    for header in file.ignored_columns:
        say(tr(f"  column {header} is ignored", f"  列「{header}」は読みません"))
    for row in file.skipped_rows:
        say(
            tr(
                f"  row {row} is a total or a note, and is skipped",
                f"  {row}行目は合計か注記のため、読みません",
            )
        )
    for kind, count in file.facts.items():
        say(tr(f"  {count:,} {kind}", f"  {fact_type(kind)} {count:,}件"))


@headers.add(
    "Remember what headers stand for, in every later import.",
    "見出しと項目の対応を登録し、以後の取込に使います。",
    name="map",
)
def map_headers(
    ledger: Ledger,
    pairs: Annotated[
        list[str],
        argument(
            "As ご利用量=kwh, 収納日=入金日 or 担当=ignore.",
            "見出しと項目。例: ご利用量=kwh、収納日=入金日、読まない列は 担当=無視",
            metavar="HEADER=FIELD...",
        ),
    ],
) -> Answer:
    parted = [pair.replace("＝", "=").rpartition("=") for pair in pairs]
    if not all(header and means for header, _, means in parted):
        raise wrong_call(
            "expected a header, = and a field, as ご利用量=kwh",
            "ご利用量=kwh のように、見出し=項目 の形で指定してください",
        )
    return _imported(ledger.headers.map({header: means for header, _, means in parted}))


@headers.add("List the headers that are mapped.", "登録した見出しを一覧にします。", name="list")
def list_headers(ledger: Ledger) -> Answer:
    mapped = ledger.headers.all()
    print_table(columns("header, means", "見出し, 項目"), ((e.header, e.means) for e in mapped))
    return mapped


@headers.add("Read a header as if it had never been mapped.", "見出しの登録を取り消します。")
def forget(
    ledger: Ledger, header: Annotated[str, argument("As the sheet has it.", "シートの見出し。")]
) -> Answer:
    return _imported(ledger.headers.forget(header))


@commands.add(
    "Write a sheet to fill in, or a tariff file to edit.",
    "記入用のシートや、料金表のひな形を出力します。",
)
def template(
    kind: Annotated[
        str | None,
        argument(
            "A type of fact, or `tariff`. Leave out to list them.",
            "記録の種類か `tariff`。省略すると種類を一覧にします。",
            metavar="TYPE",
        ),
    ] = None,
    like: Annotated[
        str,
        option(
            "For a tariff: a packaged one, or an example such as time-of-use.",
            "ひな形にする料金表。同梱のものか、`time-of-use` などの見本。",
        ),
    ] = "ft-hokuriku",
    out: Out = None,
    as_json: Json = False,
) -> Answer:
    from kenshin.formats.facts import templates
    from kenshin.formats.facts.tariff_file import packaged_file

    if kind is None:
        return _types()
    content = packaged_file(like).encode() if kind == "tariff" else templates.template(kind)
    if out and out.is_file() and out.read_bytes() not in (b"", content):
        raise ConflictError(
            Text(
                f"{out} exists, and may have been filled in; choose another name, or delete it.",
                f"{out} はすでにあります。別の名前を指定してください。",
            )
        )
    if out or not as_json:
        write_bytes([content], out)
    if out:
        say(
            tr(
                f"Wrote {out}. Fill it in, then `kenshin import` it.",
                f"{out} を作成しました。記入して `kenshin import` で取り込んでください。",
            )
        )
    return Template(type=kind, content=content.decode("utf-8-sig"))


def _types() -> Answer:
    from kenshin.formats.facts.templates import template_titles

    titles = template_titles() | {"tariff": "料金表"}
    print_table(columns("type, title", "種類, 名前"), titles.items())
    return [TemplateType(type=name, title=title) for name, title in titles.items()]


class TemplateType(Result):
    type: str
    title: str


class Template(Result):
    type: str
    content: str

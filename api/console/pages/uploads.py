"""Importing files."""

from typing import Any

from starlette.datastructures import UploadFile
from starlette.responses import Response

from api.console import forms
from api.console.sessions import KeptFiles, secret
from api.console.visit import Visit
from api.downloads import download
from api.web import MAX_UPLOAD_BYTES
from kenshin.errors import InputError
from kenshin.formats.facts.templates import template, template_titles
from kenshin.importing.sources import Upload


def form(visit: Visit, status: int = 200, **outcome: Any) -> Response:
    blank = {"result": None, "refusal": None, "kept": None, "error": None}
    return visit.page(
        "record",
        status,
        menu=forms.MENU,
        sheets=template_titles(),
        megabytes=MAX_UPLOAD_BYTES // 1_000_000,
        **(blank | outcome),
    )


def upload(visit: Visit) -> Response:
    if not (files := _chosen(visit)):
        return form(visit, 422, error="取り込むファイルを選んでください。")
    reason = " ".join(visit.typed.get("reason", "").split())
    kept = visit.session.kept = KeptFiles(secret(), files)
    try:
        result = visit.ledger.import_files(*files, reason=reason, dry_run="dry_run" in visit.typed)
    except InputError as error:
        return form(visit, 422, refusal=error, kept=kept)
    if not result.dry_run:
        visit.session.kept = None
    return form(visit, result=result, kept=kept if result.dry_run else None)


def _chosen(visit: Visit) -> list[Upload]:
    """The files just sent, or else those that the page said were kept."""
    sent = [each for each in visit.form.getlist("files") if isinstance(each, UploadFile)]
    files = [Upload(each.filename, each.file.read()) for each in sent if each.filename]
    kept = visit.session.kept
    return files or (kept.files if kept and kept.name == visit.typed.get("kept") else [])


def sheet_to_fill_in(visit: Visit) -> Response:
    name = visit.asked("type")
    content = template(name)
    return download(
        f"{template_titles().get(name, name)}.csv", "text/csv; charset=utf-8", [content]
    )

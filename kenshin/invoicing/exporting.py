"""Writing envelopes out: as a folder of PDFs, or as one print file."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile

from kenshin.errors import NotFoundError
from kenshin.formats.pdf.pages import Document
from kenshin.formats.pdf.writer import print_file
from kenshin.formats.sheets.sheets_out import csv_for_excel
from kenshin.invoicing import files, sheet
from kenshin.invoicing.envelopes import Envelope, Item
from kenshin.results.invoices import (
    PrintFile,
    StatementFile,
    WrittenInvoice,
    WrittenInvoices,
    not_reached,
)
from kenshin.validation import encodable
from tariffs.text import Text

SHEET = "recipients.csv"
MOST_WARNINGS = 100


def to_folder(
    envelopes: Iterable[Envelope], folder: Path, *, with_sheet: bool = False, asked: int = 0
) -> WrittenInvoices:
    result, rows = WrittenInvoices(items=[]), []
    for number, envelope in enumerate(envelopes, 1):
        for item in envelope:
            path = folder / item.described["file_name"]
            files.write(path, [item.content])
            if item.is_statement:
                result.statements.append(StatementFile(**item.described))
            else:
                result.items.append(WrittenInvoice(**item.described, path=encodable(str(path))))
            if with_sheet:
                rows.append(_row(item, number, path.name, 1))
    if with_sheet:
        files.write(folder / SHEET, csv_for_excel([sheet.HEADERS, *rows]))
        result.sheet, result.left_out = encodable(str(folder / SHEET)), asked - len(result.items)
    return result


def to_print_file(
    envelopes: Iterable[Envelope], path: Path, *, asked: int, unreached: list[str]
) -> PrintFile:
    """Neither pages nor rows are held in memory. `unreached` fills as the envelopes are taken."""
    counts, warnings = Counter[str](), dict[Text, None]()
    sheet_path = path.with_name(f"{path.stem}.{SHEET}")
    with TemporaryFile() as rows:
        rows.writelines(csv_for_excel([sheet.HEADERS]))

        def documents() -> Iterator[Document]:
            for envelope in envelopes:
                counts["envelopes"] += 1
                for item in envelope:
                    assert item.document
                    row = _row(item, counts["envelopes"], encodable(path.name), counts["pages"] + 1)
                    _, line = csv_for_excel([row])
                    rows.write(line)
                    counts["statements" if item.is_statement else "invoices"] += 1
                    counts["pages"] += item.pages
                    for warning in item.described["warnings"]:
                        counts["warnings"] += warning not in warnings
                        if len(warnings) < MOST_WARNINGS:
                            warnings[warning] = None
                    yield item.document

        waiting = documents()
        if not (first := next(waiting, None)):
            raise _nothing_to_print(asked)
        whole = chain([first], waiting)
        files.write(
            path, print_file(whole, title="電気料金請求書", author=first.author, date=first.date)
        )
        rows.seek(0)
        files.write(sheet_path, rows)
    first_of_all = not_reached(unreached)
    return PrintFile(
        path=encodable(str(path)),
        sheet=encodable(str(sheet_path)),
        envelopes=counts["envelopes"],
        invoices=counts["invoices"],
        statements=counts["statements"],
        pages=counts["pages"],
        left_out=asked - counts["invoices"],
        unreached=unreached,
        warnings=[*first_of_all, *warnings][:MOST_WARNINGS],
        warning_count=len(first_of_all) + counts["warnings"],
    )


def _row(item: Item, envelope: int, file: str, first: int) -> tuple[object, ...]:
    assert item.entry
    return sheet.row(
        item.entry, item.described, envelope=envelope, file=file, first=first, pages=item.pages
    )


def _nothing_to_print(asked: int) -> NotFoundError:
    return NotFoundError(
        Text(
            f"There is nothing to print: of {asked:,} bills, none is to be posted. A customer takes"
            " paper if their contract has `paper_statement`, or a store's slip.",
            f"印刷する請求書がありません。{asked:,}件のうち、郵送の対象はありません。",
        )
    )

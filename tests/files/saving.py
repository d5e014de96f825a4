"""Saves rows as offices do, and reads the result."""

import csv
import io
import zipfile
from datetime import date, time, timedelta

import openpyxl
import xlwt
from openpyxl.utils.datetime import to_excel

from domain.half_hours import series_of
from kenshin.errors import Place
from kenshin.formats.days import days_of
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.reader import read_file

POINT = "0500000000000000000001"
LABELS = [f"{n // 2}:{n % 2 * 30:02}～{(n + 1) // 2}:{(n + 1) % 2 * 30:02}" for n in range(48)]


def as_text(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(rows, *, hidden=None, **more_sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, sheet_rows in {"Sheet1": rows, **more_sheets}.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == hidden else "visible"
        for row in sheet_rows:
            sheet.append(row)
    return saved(book)


def as_xls(rows, *, hidden=None, **more_sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy/m/d h:mm")
    for name, sheet_rows in {"Sheet1": rows, **more_sheets}.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == hidden)
        for r, row in enumerate(sheet_rows):
            for c, cell in enumerate(row):
                if cell == "#N/A":
                    sheet.row(r).set_cell_error(c, "#N/A!")
                elif isinstance(cell, date | time | timedelta):
                    sheet.write(r, c, to_excel(cell), dated)
                else:
                    sheet.write(r, c, cell)
    return saved(book)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return file.getvalue()


WORKBOOKS = {"xlsx": as_xlsx, "xls": as_xls}
FORMATS = {"csv": as_text, "tsv": lambda rows: as_text(rows, delimiter="\t"), **WORKBOOKS}
SAVED_FORMS = {
    **FORMATS,
    "cp932": lambda rows: as_text(rows, "cp932"),
    "utf-8 with a mark": lambda rows: as_text(rows, "utf-8-sig"),
    "utf-16 with tabs": lambda rows: as_text(rows, "utf-16", delimiter="\t"),
    "utf-16 without a mark": lambda rows: as_text(rows, "utf-16-be"),
    "euc-jp": lambda rows: as_text(rows).decode().replace("～", "〜").encode("euc-jp"),
    "semicolons": lambda rows: as_text(rows, delimiter=";"),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "old mac line ends": lambda rows: as_text(rows, lineterminator="\r"),
    "zipped": lambda rows: zipped({"表.csv": as_text(rows)}),
}


def tags(**values):
    return "".join(f"<{tag}>{text}</{tag}>" for tag, text in values.items() if text is not None)


def monthly_point(days, total=None, point=POINT, **more):
    """`days` gives each YYYYMMDD its figures from midnight; None leaves a half hour out."""
    listed = "".join(
        tags(
            JPMR00013=tags(
                JP06423=day,
                JPM00014="".join(
                    tags(JPMR00014=tags(JP06219=f"{code:02}", JP06424=kwh))
                    for code, kwh in enumerate(figures, 1)
                ),
            )
        )
        for day, figures in days.items()
    )
    values = {"JP06400": point, "JP06120": "見本 太郎", "JP06405": 0, **more}
    return tags(JPMR00010=tags(**values, JPM00013=listed, JP06426=total))


def message(*items, **header):
    body = tags(**header, JPM00010="\n".join(items))
    return f"<SBD-MSG><JPMGRP><JPTRM>\n{body}</JPTRM></JPMGRP></SBD-MSG>".encode()


def daily_message(day, figures, point=POINT, **header):
    """None is a half hour that was not collected."""
    meters = (tags(JP06400=point, JP06122=int(kwh is None), JP06125=kwh or 0) for kwh in figures)
    slots = [
        tags(JPMR00010=tags(JP06219=code, JPM00011=tags(JPMR00011=meter)))
        for code, meter in enumerate(meters, 1)
    ]
    return message(*slots, JP06116=day, **header)


def singly(entry):
    """An entry for each fact that this one stands for."""
    if (days := days_of(entry)) is None:
        yield entry
        return
    for owner, ordinal, row, wh in zip(days.owner, days.ordinal, days.row, days.wh, strict=True):
        day = {
            "type": "half_hours",
            "date": str(date.fromordinal(ordinal)),
            "kwh": series_of(wh),
        }
        place = Place(entry.place.file, int(row))
        yield Entry(place, dict(days.owners[owner]) | day, entry.headers, entry.edition)


def read(content, name="file"):
    findings = Findings()
    content = content.encode() if isinstance(content, str) else content
    return [one for each in read_file(name, content, findings) for one in singly(each)], findings


def facts(content, name="file"):
    entries, findings = read(content, name)
    assert findings.problems.listed == []
    return [entry.values for entry in entries]


def refusals(content):
    return [str(problem) for problem in read(content)[1].problems.listed]


def refusal(content):
    (only,) = refusals(content)
    return only


def warnings(content):
    return "\n".join(map(str, read(content)[1].warnings))

"""Past a limit the refusal is clear and costs little memory; damage never raises."""

import io
import struct
import tracemalloc
import zipfile
from importlib.resources import files

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kenshin.errors import InputError
from kenshin.formats import limits
from kenshin.formats.entries import Findings
from kenshin.formats.reader import read_path
from tests.files.saving import (
    LABELS,
    as_text,
    as_xls,
    as_xlsx,
    daily_message,
    message,
    monthly_point,
    read,
    refusal,
    saved,
    zipped,
)

HEADER = "contract,from,to,kwh\n"
ROWS = [
    [
        "契約番号",
        "前回検針日",
        "使用期間終了日",
        "前回指示数",
        "今回指示数",
        "乗率",
        "請求月",
        "parts_kwh",
    ],
    ["C1", "R6.4.5", "2024/5/4", "9,950", 250, 1, "2024年5月", "100;200"],
]


def far_cell(reference):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[reference] = 1
    return saved(book)


def far_cell_in_xls(column):
    """The sheet's own statement of its size is left as it was."""
    content = bytearray(as_xls([[1], [2]]))
    number_cell = content.rindex(b"\x7e\x02\x0a\x00")
    struct.pack_into("<HH", content, number_cell + 4, 65_535, column)
    return bytes(content)


def bomb(declared_size=None):
    content = bytearray(zipped({"a.csv": bytes(30_000_000)}))
    if declared_size:
        struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, declared_size)
    return bytes(content)


def nested_zips():
    content = HEADER.encode()
    for _ in range(4):
        content = zipped({"a.zip": content})
    return content


PAST_A_LIMIT = {
    "zip bomb": (bomb, "unpacks to more than"),
    "zip bomb that hides its size": (lambda: bomb(100), "damaged"),
    "zip of another method": (lambda: zipped({"a": b"1"}, zipfile.ZIP_BZIP2), "compression"),
    "nested zips": (nested_zips, "nested deeper"),
    "many members": (
        lambda: zipped(dict.fromkeys(map(str, range(10_001)), b""), 0),
        "10,000 files",
    ),
    "last cell": (lambda: far_cell("XFD1048576"), "row 1,048,576 and column 16,384"),
    "far cell": (lambda: far_cell("R1048576"), "delete stray far cells"),
    "last cell in xls": (lambda: far_cell_in_xls(255), "no header row"),
    "impossible cell in xls": (lambda: far_cell_in_xls(65_535), "damaged"),
    "long line": (lambda: HEADER + "x" * 2_000_000, "file:2: the line is longer"),
    "long cell": (lambda: f"{HEADER}{'x' * 40_000},2024/4/5,2024/5/5,1", "contract: a value is"),
    "long quoted cell": (lambda: f'{HEADER}"{"x" * 200_000}"', "a value is longer"),
    "long JSON string": (lambda: f'{{"name": "{"x" * 40_000}"}}', "name: a value is longer"),
    "many columns": (lambda: HEADER + "," * 900_000, "1,000 columns"),
    "deep JSON": (lambda: "[" * 500_000, "nested deeper"),
    "deep XML": (lambda: "<a>" * 500_000, "nested deeper"),
    "long XML text": (lambda: f"<a>{'x' * 2_500_000}</a>", "a value is longer"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit(case):
    make, cause = PAST_A_LIMIT[case]
    content = make()
    tracemalloc.start()
    try:
        assert cause in refusal(content)
        assert tracemalloc.get_traced_memory()[1] < 25_000_000
    finally:
        tracemalloc.stop()


def test_paths_that_cannot_be_read(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    findings = Findings()
    for path in (tmp_path / "large.csv", tmp_path / "absent.csv", tmp_path):
        assert list(read_path(path, findings)) == []
    assert [problem.text.en.split(";")[0] for problem in findings.problems.listed] == [
        "is larger than the limit of 500 MB",
        "no such file",
        "is a folder",
    ]


def test_an_xls_that_was_cut_short_never_gives_only_some_of_its_rows():
    whole = as_xls([ROWS[0], *[ROWS[1]] * 200])
    for size in range(512, len(whole), 256):
        entries, findings = read(whole[:size])
        assert len(entries) == 200 or "damaged" in findings.problems.listed[0].text.en


def test_a_workbook_with_a_password_says_so():
    plain = as_xls(ROWS)
    with_filepass_record = plain.replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00", 1)
    stream, wrapped = (
        n.ljust(17, "\0").encode("utf-16-le") for n in ("Workbook", "EncryptedPackage")
    )

    assert "has a password" in refusal(with_filepass_record)
    assert "has a password" in refusal(plain.replace(stream, wrapped))


def test_many_bad_rows_are_summed_up():
    _, findings = read(HEADER + "C1,2024/4/5,2024/5/5,x\n" * 5000)
    summary = str(InputError(findings.problems)).splitlines()
    assert (len(summary), summary[-2]) == (6, "file was taken for CSV: reading.")
    assert summary[3] == "file: kwh: 4,997 more like this, down to row 5001"


def test_many_warnings_are_summed_up():
    _, findings = read(message(*[monthly_point({}, JP06405=1)] * 500))
    assert (len(findings.warnings), findings.warnings[-1].en) == (21, "file: 481 more warnings")


def parts_of(workbook):
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "docProps" not in name}


XLSX_PARTS = parts_of(as_xlsx(ROWS))
SOUND = {
    "json lines": b'{"type": "levy", "year": 2024, "yen_per_kwh": 3.49, "a": [1]}\n' * 2,
    "json array": b'[{"type": "levy", "year": 2024},\n{"type": "levy", "year": 2025}]',
    "csv": as_text(ROWS),
    "cp932": as_text(ROWS, "cp932"),
    "utf-16": as_text(ROWS, "utf-16", delimiter="\t"),
    "typed": "type,contract,date,capacity,力率,year\n容量変更,C1,20240405,30A,85%,R6\n".encode(),
    "long": b"contract,start,kwh\nC1,2024-04-05T00:00:00+09:00,0.5\nC1,2024/4/5 0:30,1\n",
    "wide": as_text([["契約番号", "年月日", *LABELS], ["C1", "20240405", *range(48)]]),
    "spot prices": "受渡日,時刻コード,エリアプライス北陸(円/kWh)\n2024/04/05,1,9.50\n".encode(),
    "monthly": message(monthly_point({"20240405": ["0.5", "0.5"]}, 1)),
    "daily": daily_message("20240405", ["0.5", None]),
    "tariff": (files("tariffs") / "data" / "ft-hokuriku.toml").read_bytes(),
    "zip": zipped({"a.csv": as_text(ROWS)}),
    "xls": as_xls(ROWS),
    "xlsx": zipped(XLSX_PARTS),
    "xlsx sheet": XLSX_PARTS["xl/worksheets/sheet1.xml"],
}
SPLINTERS = [text.encode() for text in (*'",\n\t;:-./<>[]{}&e09 ▲年\x00', "99999999999", "")]
DAMAGE = st.tuples(
    st.randoms(use_true_random=True),
    st.lists(st.sampled_from(SPLINTERS) | st.binary(max_size=2), min_size=1, max_size=4),
)


@pytest.mark.parametrize("kind", SOUND)
@settings(max_examples=120)
@given(DAMAGE)
def test_a_damaged_file_gives_facts_or_says_why_not(kind, damage):
    random, splinters = damage
    content = bytearray(SOUND[kind])
    for splinter in splinters:
        at = random.randrange(len(content) + 1)
        content[at : at + random.choice([0, 1, len(splinter), len(splinter), 9, 10**6])] = splinter
    if kind == "xlsx sheet":
        content = zipped(XLSX_PARTS | {"xl/worksheets/sheet1.xml": bytes(content)})
    entries, findings = read(bytes(content))
    messages = [*findings.warnings, *(problem.text for problem in findings.problems.listed)]
    assert entries or messages
    assert all(text.en.encode() and text.ja.encode() for text in messages)

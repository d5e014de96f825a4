"""A collection agent's 速報, 確報 and 取消: as a CSV, or as records of 120 bytes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from domain.stores import PaymentSlip, StoreReport
from kenshin.errors import Place
from kenshin.formats.banks.columns import Line, Sheet, Vocabulary, yen
from kenshin.formats.entries import Entry, Findings
from kenshin.formats.sheets import date_cells
from kenshin.formats.sheets.cells import choice, code, narrow
from kenshin.formats.sheets.tables import Row
from kenshin.formats.source import Source, UnreadableError, unexpected
from kenshin.formats.zengin.layouts import ENCODING, Layout
from kenshin.formats.zengin.records import Record, as_sent, rows_of
from tariffs.text import Text

KIND = Text("convenience-store reports", "コンビニ収納データ")
_COLUMNS = Vocabulary(
    kind="種別 データ種別 データ識別 収納区分",
    date="収納日 収納年月日 店舗収納日",
    time="収納時刻 収納時間 収納時分",
    barcode="バーコード情報 バーコード",
    yen="金額 収納金額",
    store="コンビニ店舗コード 店舗コード",
    remittance_date="振込日 振込予定日",
)
_KINDS = {
    word: kind
    for kind, words in (
        ("preliminary", "01 1 速報"),
        ("final", "02 2 確報"),
        ("cancelled", "03 3 速報取消 取消"),
    )
    for word in words.split()
}
_OFFERED = ("01 (速報), 02 (確報) or 03 (速報取消)", "01（速報）、02（確報）、03（速報取消）")
_RECORD = Layout("""データ区分 N1  種別 N2  収納日 N8  収納時刻 N4  ダミー C1  バーコード情報 N44  ダミー C3
    店舗コード C7  ダミー C2  データ取得日 N8*  振込予定日 N8*  ダミー C32""")
# A data record, first in the file or after one header.
_DATA = re.compile(rb"(?:1[^\r\n]{0,119} *(?:\r?\n|\r)?)?20[1-3]20[0-9]{10}.91[0-9]{42}")


def read_store_sheet(
    above: Sequence[Row], header: Row, rows: Iterable[Row], source: Source
) -> Iterator[Entry] | None:
    found = _COLUMNS.positions(header[1])
    if not found.keys() >= {"kind", "date", "time", "barcode"}:
        return None
    return Sheet(source, KIND, header[1], found).entries(rows, _report, {f: f for f in found})


def _report(line: Line) -> dict[str, Any]:
    barcode = line.need("barcode", lambda text: re.sub(r"^EAN|[\s()-]", "", code(text)))
    paid = line.read("yen", yen)
    if re.fullmatch("[0-9]{44}", barcode) and paid not in (None, PaymentSlip.of(barcode).yen):
        asked = PaymentSlip.of(barcode).yen
        raise line.error(
            "yen",
            f"the barcode asks for {asked:,} yen, not {paid:,}; import the agent's file unedited",
            f"バーコードの金額は{asked:,}円ですが、{paid:,}円です。編集せずに取り込んでください",
        )
    return {
        "type": StoreReport.topic,
        "kind": line.need("kind", lambda text: choice(text, _KINDS, _OFFERED)),
        "date": line.need("date", date_cells.day),
        "time": line.need("time", _time),
        "barcode": barcode,
        "store": line.read("store", narrow),
        "remittance_date": line.read("remittance_date", _day_unless_zero),
    }


def _day_unless_zero(text: str) -> str | None:
    return date_cells.day(text) if text.strip("0") else None


def _time(text: str) -> str:
    """As HHMM. Excel drops its leading zeros."""
    written = narrow(text)
    clock = re.fullmatch(r"([0-9]{1,2}):([0-9]{2})(?::[0-9]{2})?", written)
    digits = (clock[1] + clock[2] if clock else written).zfill(4)
    if not re.fullmatch("([01][0-9]|2[0-4])[0-5][0-9]", digits):
        raise unexpected(text, "expected a time such as 0930", "0930 のような時刻にしてください")
    return digits


def looks_like_store_records(content: bytes) -> bool:
    return bool(_DATA.match(as_sent(content)[:400]))


def read_store_records(name: str, content: bytes, findings: Findings) -> Iterator[Entry]:
    return Source(name, findings, KIND, ENCODING).read(_records(name, as_sent(content)))


def _records(name: str, content: bytes) -> Iterator[Entry]:
    """The header, trailer and end records differ from agent to agent, and are not read."""
    rows = list(rows_of(content, _RECORD.length))
    if rows[0][1].startswith(b"1") and not rows[-1][1].startswith((b"8", b"9")):
        raise UnreadableError(
            "the file stops before its trailer; download it from the agent again",
            "トレーラーの前でファイルが切れています。ダウンロードし直してください",
            row=rows[-1][0],
        )
    for row, line in rows:
        if line[:1] in b"189":
            continue
        record = Record(row, line, _RECORD)
        if record.digits("データ区分") != "2" or record.digits("種別") not in _KINDS:
            raise record.damaged("種別", f"expected {_OFFERED[0]}", f"{_OFFERED[1]} のはずです")
        values = {
            "type": StoreReport.topic,
            "kind": _KINDS[record.digits("種別")],
            "date": _dashed(record.digits("収納日")),
            "time": record.digits("収納時刻"),
            "barcode": record.digits("バーコード情報"),
            "store": record.text("店舗コード") or None,
            "remittance_date": _dashed(record.digits("振込予定日")),
        }
        yield Entry(Place(name, row), values)


def _dashed(digits: str) -> str | None:
    return f"{digits[:4]}-{digits[4:6]}-{digits[6:]}" if digits.strip("0") else None

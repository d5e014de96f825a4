"""The published 全銀 record layouts: each field's name and form, in order.

N6 is six digits, zero-filled. C15 is fifteen characters, space-filled. A field marked * may be blank.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from domain.kana import cut

ENCODING = "cp932"


class Slot(NamedTuple):
    start: int
    end: int
    numeric: bool
    optional: bool


class Layout:
    def __init__(self, fields: str) -> None:
        self.slots: dict[str, Slot] = {}
        self.fillers: list[Slot] = []
        self.length = 0
        for name, kind, width, mark in re.findall(r"(\S+) ([NC])([0-9]+)(\*?)", fields):
            start, self.length = self.length, self.length + int(width)
            slot = Slot(start, self.length, kind == "N", bool(mark))
            if name == "ダミー":
                self.fillers.append(slot)
            else:
                self.slots[name] = slot

    def write(self, values: Mapping[str, int | str | None]) -> bytes:
        """A field that is left out is zeros or spaces."""
        assert values.keys() <= self.slots.keys()
        record = bytearray(b" " * self.length)
        for name, slot in self.slots.items():
            text, width = str(values.get(name) or ""), slot.end - slot.start
            text = text.zfill(width) if slot.numeric else cut(text, width).ljust(width)
            record[slot.start : slot.end] = text.encode(ENCODING)
            assert len(record) == self.length, name
        return bytes(record)


class FileLayout(NamedTuple):
    header: Layout
    data: Layout
    trailer: Layout
    end: Layout


DEBITS = FileLayout(  # 預金口座振替: the request and its result alike.
    Layout("""データ区分 N1  種別コード N2  コード区分 N1  委託者コード N10  委託者名 C40  引落日 N4
        取引銀行番号 N4  取引銀行名 C15  取引支店番号 N3  取引支店名 C15  預金種目 N1  口座番号 N7
        ダミー C17"""),
    Layout("""データ区分 N1  引落銀行番号 N4  引落銀行名 C15  引落支店番号 N3  引落支店名 C15  ダミー C4
        預金種目 N1  口座番号 N7  預金者名 C30  引落金額 N10  新規コード N1  顧客番号 N20
        振替結果コード N1  ダミー C8"""),
    Layout("""データ区分 N1  合計件数 N6  合計金額 N12  振替済件数 N6  振替済金額 N12  振替不能件数 N6
        振替不能金額 N12  ダミー C65"""),
    Layout("データ区分 N1  ダミー C119"),
)

REMITTANCES = DEBITS._replace(  # 総合振込: the same frame, with the payee where the payer was.
    data=Layout("""データ区分 N1  引落銀行番号 N4  引落銀行名 C15  引落支店番号 N3  引落支店名 C15  ダミー C4
        預金種目 N1  口座番号 N7  預金者名 C30  引落金額 N10  新規コード N1  顧客コード1 N10
        顧客コード2 N10  振込指定区分 N1  識別表示 C1  ダミー C7"""),
    trailer=Layout("データ区分 N1  合計件数 N6  合計金額 N12  ダミー C101"),
)

_PERIOD = """データ区分 N1  種別コード N2  コード区分 N1  作成日 N6  勘定日(自) N6  勘定日(至) N6
    銀行コード N4  銀行名 C15  支店コード N3  支店名 C15"""
_NOTICE = """データ区分 N1  照会番号 N6*  勘定日 N6  起算日 N6*  金額 N10  うち他店券金額 N10*
    振込依頼人コード N10*  振込依頼人名 C48  仕向銀行名 C15  仕向店名 C15  取消区分 N1*"""

NOTICES = FileLayout(  # 振込入金通知
    Layout(f"{_PERIOD}  預金種目 N1  口座番号 N7  口座名 C40  ダミー C93"),
    Layout(f"{_NOTICE}  EDI情報 C20  ダミー C52"),
    Layout("""データ区分 N1  振込合計件数 N6  振込合計金額 N12  取消合計件数 N6*  取消合計金額 N12*
        ダミー C163"""),
    Layout("データ区分 N1  ダミー C199"),
)
NOTICE_B = Layout(f"{_NOTICE}  金額(2) N12  うち他店券金額(2) N12  EDI情報 C20  ダミー C28")

STATEMENTS = FileLayout(  # 入出金取引明細
    Layout(f"""{_PERIOD}  ダミー N3  預金種目 N1  口座番号 N10  口座名 C40  貸越区分 N1*
        通帳・証書区分 N1*  取引前残高 N14*  ダミー C71"""),
    Layout("""データ区分 N1  照会番号 N8*  勘定日 N6  預入・払出日 N6*  入払区分 N1  取引区分 N2*
        取引金額 N12  うち他店券金額 N12*  交換呈示日 N6*  不渡返還日 N6*  手形・小切手区分 N1*
        手形・小切手番号 N7*  僚店番号 N3*  振込依頼人コード N10*  振込依頼人名 C48  仕向銀行名 C15
        仕向店名 C15  摘要内容 C20  EDI情報 C20  ダミー C1"""),
    Layout("""データ区分 N1  入金件数 N6  入金額合計 N13  出金件数 N6  出金額合計 N13  貸越区分 N1*
        取引後残高 N14*  データ・レコード件数 N7  ダミー C139"""),
    Layout("データ区分 N1  レコード総件数 N10  口座数 N5  ダミー C184"),
)

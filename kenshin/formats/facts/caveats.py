"""What a title or a note says that would change a table's figures, and no field can hold."""

import re
from collections.abc import Iterator, Sequence

from domain.catalogue import FACT_TYPES
from kenshin.formats.facts.fields import CAPACITY_UNITS
from kenshin.formats.facts.headers import Column
from kenshin.formats.facts.titles import Titles, plain
from kenshin.formats.sheets.cells import POWERS
from kenshin.formats.sheets.header import meaning_of
from kenshin.formats.source import UnreadableError
from kenshin.validation import shown

_UNTAXED = re.compile(
    "税抜|税別|消費税(?:を|は)?(?:除|含ま|含み|抜)|excl(?:\\.|uding) tax|before tax"
)
_TAXED = re.compile("税込|incl(?:\\.|uding) tax")
_HIGH_VOLTAGE = re.compile("^(?!.*(?:低圧|別紙|別表|別シート|除く|対象外)).*(?:高圧|特高)")
BY_VOLTAGE = ("fuel_unit_price", "subsidy")
_BY_USE = re.compile("^(?!.*(?:検針|請求)).*使用(?:分|月)")
_ODD_UNIT = r"(?:[×x]?(?!1 ?[^0-9.,])[0-9][0-9.,]* ?[kmg]?|[十百万][km]?|g)wh"
_ODD_UNIT += r"|(?:(?!1円)[0-9][0-9.,]*|[十百億k]|十万|千万)円"
_IN_AN_ODD_UNIT = re.compile(
    rf"(?:単位|units?)[ :=は(]*(?:{_ODD_UNIT})|(?<![0-9])(?:{_ODD_UNIT})単位"
    r"|\((?:1/10+|0\.0*1|×10+) ?kwh\)|(?<![0-9])10+倍(?:値|した)|小数点(?:を省|省略|なし)"
)
_NOT_FACTS = re.compile(
    "^[【(]?(?:記入|入力|記載)例[】)]?$|(?:取消|削除|無効)(?:分|済み?)?(?:一覧|リスト|データ|$)"
)
_NOT_PAYMENTS = re.compile(
    "(?:入金予定|未入金|(?:振替|引落し?)不能)[者分]?(?:一覧|リスト|表|明細|データ|$)"
)
_MULTIPLIED = re.compile(
    r"(?:乗率|倍率|乗数|(?:ct|変流|変成)比|指[示針][数値]?[はにを] ?[×x])[ :=は×x]*(?!1(?![0-9]))[0-9]"
)
_NOT_USED = "^(?!.*(?:順潮|買電|使用)).*(?:逆潮|売電|発電量)|^(?!.*実績).*(?:需要|量)予測"
_NOT_USAGE = {
    "reading": re.compile(f"^(?!.*(?:検針|あり|顧客|契約者|会員))(?:{_NOT_USED})"),
    "half_hours": re.compile(
        rf"{_NOT_USED}|積算値|累積値|指示[数値]|(?:1時間|60分)値|{_MULTIPLIED.pattern}"
        r"|^(?!.*(?:kwh|量|最大)).*(?:デマンド(?:値|実績)|(?:値|電力)[ :(]*kw(?!h))"
    ),
}
# These share a word with the index, and are not it.
_ANOTHER_PRICE = {
    "subsidy": re.compile(
        "^(?!.*(?:国|政府|激変|支援)).*(?:当社|弊社|自社|独自|キャンペーン|会員|セット).*(?:値引|割引)"
    ),
    "levy": re.compile("減免(?:単価|額|後)"),
    "spot_average": re.compile("^(?!.*スポット).*(?:時間前市場|インバランス|先物|先渡)"),
}
# Not a legend, which only says how a negative price would be written.
_NEGATIVE = re.compile(
    "^(?!.*(?:プラス|加算|[▲△▼]|場合|とき|[-−][」)]?(?:は|で|表示|符号)))"
    ".*(?:マイナス(?:調整|単価|の?値)|(?:すべて|全て|いずれも|\\()マイナス|減算)"
)
_IMPLIED_DECIMALS = re.compile(
    "小数(?:点以下|点|部)?第?[0-9一二三]+[桁位](?:まで)?を?含(?!ま|みません)"
    "|(?:下|末尾)[0-9一二三]+桁[はがを]小数|implied decimal"
)
_BELOW = re.compile("以下|以降|下記|ここから|^[【\\[<■●▼]")
VOID = "取消|取り消し|削除|無効|キャンセル|重複|誤り|void|cancell?ed|deleted"


def in_titles(titles: Titles, topic: str, columns: Sequence[Column]) -> Iterator[UnreadableError]:
    """What titles or headers say of the figures, and no field can hold."""
    priced = [c for c in columns if "円" in c.field.units and topic != "fuel_prices"]
    with_headers = Titles([*titles.texts, *(meaning_of(column.header) for column in priced)])
    is_price = FACT_TYPES[topic].shelf == "market"
    untaxed = topic == "spot_average"
    if priced and (said := with_headers.saying(_TAXED if untaxed else _UNTAXED)):
        yield _against(
            said,
            f"these figures are recorded {'without' if untaxed else 'with'} tax; give them so",
            f"{'税抜' if untaxed else '税込'}の値を入力してください",
        )
    if topic in BY_VOLTAGE and (said := titles.saying(_HIGH_VOLTAGE)):
        yield _against(said, "give the prices for low voltage", "低圧の単価を入力してください")
    loosely_dated = any(c.field.name == "month" and c.loose for c in columns)
    if is_price and not untaxed and loosely_dated and (said := titles.saying(_BY_USE)):
        yield _against(
            said,
            "prices go by the month of the bill, not of use; give that under the header 請求月",
            "単価は使用月ではなく請求月で記録します。「請求月」の列に請求月を入力してください",
        )
    if any(c.field.units for c in columns) and (said := titles.saying(_IN_AN_ODD_UNIT)):
        yield _against(
            said, "give the figures in kWh or in yen", "数値は kWh や円の単位に直してください"
        )
    if topic in _NOT_USAGE and (said := titles.saying(_NOT_USAGE[topic])):
        yield _against(
            said,
            "the figures must be what the customer used, in kWh; check that they are",
            "お客さまが使用した電力量（kWh）であることを確認してください",
        )
    registers = {c.field.name for c in columns} & {"current_register", "multiplier", "kwh"}
    if registers == {"current_register"} and (said := titles.saying(_MULTIPLIED)):
        yield _against(
            said, "give the multiplier in a column 乗率", "乗率は「乗率」の列に入力してください"
        )


def in_heading(titles: Titles, topic: str, columns: Sequence[Column]) -> Iterator[UnreadableError]:
    """As `in_titles`, and whether the whole table is said to be something else than facts."""
    yield from in_titles(titles, topic, columns)
    said = titles.saying(_NOT_FACTS) or (topic == "payment" and titles.saying(_NOT_PAYMENTS))
    said = said or (topic in _ANOTHER_PRICE and titles.saying(_ANOTHER_PRICE[topic]))
    if said and all(column.field.name != "retracted" for column in columns):
        yield _against(
            said,
            f"its rows would be recorded as {topic}; if they should not be, delete or hide the"
            " sheet; otherwise check them",
            f"この表の行は{FACT_TYPES[topic].title}として記録されます。記録しない表は削除するか"
            "非表示にし、記録する表は内容を確認してください",
        )


def in_note(
    note: str, topic: str, columns: Sequence[Column], *, heads_rows: bool
) -> Iterator[UnreadableError]:
    """A note comes too late to be applied, so whatever it would change is refused."""
    said = Titles([note])
    yield from in_titles(said, topic, columns)
    if any(
        unit in POWERS and unit != column.unit and measures(unit, column)
        for unit in said.units()
        for column in columns
    ):
        yield _against(
            note, "put the unit in the column's header", "単位は列の見出しに書いてください"
        )
    if topic == "fuel_unit_price" and said.includes_subsidy():
        if all(column.field.name != "includes_subsidy" for column in columns):
            yield _against(
                note,
                "say which prices include the subsidy, in a column 国の値引き込み",
                "「国の値引き込み」の列を追加し、行ごとに入力してください",
            )
    elif heads_rows and (_BELOW.search(plain(note)) or not note.startswith(("※", "注"))):
        others = {t for t in said.topics() if FACT_TYPES[t].shelf == FACT_TYPES[topic].shelf}
        areas = said.areas() and topic == "fuel_unit_price"
        unplaced = areas and all(column.field.name != "area" for column in columns)
        if (others and topic not in others) or unplaced or re.search(VOID, plain(note)[:30]):
            yield _against(
                note,
                f"the rows below it would be read as {topic} like those above; give them a sheet"
                " of their own, or add a `type` column",
                f"これより下の行も上と同じ{FACT_TYPES[topic].title}として読み込まれます。"
                "シートを分けるか、「データ種別」の列を追加してください",
            )


def has_point(cell: str) -> bool:
    return "." in cell or "．" in cell


def against_the_figures(
    said: Titles, topic: str, *, fractional: bool, signed: bool = False
) -> Iterator[UnreadableError]:
    """Words that are harmless if any figure has a minus sign, or a decimal point, of its own."""
    if topic == "fuel_unit_price" and not signed and (words := said.saying(_NEGATIVE)):
        yield _against(
            words,
            "no price has a minus sign; write each negative one as -1.25 or ▲1.25",
            "単価に符号がありません。マイナスの単価は -1.25 や ▲1.25 と入力してください",
        )
    if not fractional and (words := said.saying(_IMPLIED_DECIMALS)):
        yield _against(
            words,
            "no figure has a decimal point, so 3505 may mean 350.5; write the figures as they are",
            "数値に小数点がなく、3505 が 350.5 を表すおそれがあります。実際の値を入力してください",
        )


def measures(unit: str, column: Column) -> bool:
    """Whether a unit is of the kind that the column's figures are in: energy, yen or capacity."""
    units = column.field.units
    if unit in CAPACITY_UNITS:
        return column.field.kind == "capacity"
    return "円" in units if "円" in unit or "銭" in unit else unit.endswith("wh") and "kwh" in units


def _against(said: str, en: str, ja: str) -> UnreadableError:
    return UnreadableError(
        f"the sheet says {shown(said)}, but {en}, and take those words out",
        f"{shown(said)} とあります。{ja}（この記載は削除します）",
    )

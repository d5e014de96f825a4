"""Values in unread columns that may change what a row's figures mean. None is ignored."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from domain.catalogue import FACT_TYPES
from kenshin.formats.facts import vocabulary
from kenshin.formats.facts.caveats import BY_VOLTAGE, VOID
from kenshin.formats.facts.headers import name_and_unit
from kenshin.formats.facts.titles import plain
from kenshin.formats.sheets import date_cells
from kenshin.formats.sheets.cells import DASHES, POWERS, key_of
from kenshin.formats.sheets.header import meaning_of
from kenshin.formats.source import UnreadableError
from kenshin.validation import shown
from tariffs.text import Text

_NOTHING = {"", *DASHES, *map(key_of, vocabulary.NO.split()), "0円", "0.00"}
_NOT_RECEIVED = (
    "返金|出金|払戻し?|返還|組戻し?|未入金|未収|未納|未払い?|(?:振替|引落し?)?(?:不能|不可)|(?:資金|残高)不足"
    "|(?:決済)?失敗|エラー|ng|赤伝|(?:入金)?予定|貸倒れ?|refund(?:ed)?|failed|unpaid|pending"
)


class _Doubt(NamedTuple):
    """A value in a column that gives no field."""

    header: str  # Patterns, of the column's name and of a value that matters.
    value: str
    means: Text
    topics: Collection[str] = ()  # Types or shelves; none for all.
    # Whether the row's own figures leave the doubt open.
    is_open: Callable[[dict[str, Any], str], bool] = lambda values, cell: True
    harmless: Collection[str] = _NOTHING


def _kwh_from_registers(values: dict[str, Any], cell: str) -> bool:
    return "kwh" not in values and "current_register" in values


def _is_a_multiple(values: dict[str, Any], cell: str) -> bool:
    """Of what the registers advanced, in a row that has no multiplier."""
    if not _kwh_from_registers(values, cell) or "multiplier" in values:
        return False
    advance = Decimal(values["current_register"]) - Decimal(values.get("previous_register", 0))
    figure = Decimal(plain(cell).replace(",", "").replace(" ", ""))
    return 0 < advance < figure and not figure % advance


def _exchanged_in_the_period(values: dict[str, Any], cell: str) -> bool:
    if "removed_register" in values or not _kwh_from_registers(values, cell):
        return False
    try:
        return bool(values.get("from", "") <= date_cells.day(cell.strip()) <= values.get("to", ""))
    except UnreadableError:
        return True


def _kwh_from_bands(values: dict[str, Any], cell: str) -> bool:
    return "kwh" not in values and "bands_kwh" in values


_ANY = ".+"
_NOT_ONE = r"(?![×x]?1(?:\.0*)?倍?$).*[0-9].*|#[a-z/]+!?"  # Or a formula with no value.
_MULTIPLIER = Text("a multiplier (乗率)", "乗率")
_EXCHANGE = Text(
    "an exchange of meters (取外指示数, 取付指示数)", "計器の取替（取外指示数・取付指示数）"
)
_FIGURES = {
    "reading": "(?<!容)量|指示|指針|kwh|usage",
    "money": "額|yen|amount",
    "market": "単価|price",
}
_DOUBTS = (
    _Doubt(
        "倍|乗|係数|定数|換算|掛|比率|(?:ct|vt|pt|変成|変流|合成)比"
        "|^(?:ct|x|×|k値?|レート|補正値?|factor)$"
        "|mult|ratio$|scal(?:e|ing)|coef|(?:meter|ct)factor",
        _NOT_ONE,
        _MULTIPLIER,
        ("reading",),
        _kwh_from_registers,
    ),
    _Doubt(
        "^(?!.*(?:[前昨先]|累|平均|容量)).*(?:量|kwh)",
        "[0-9][0-9,]{0,11}",
        Text("the kWh after a multiplier", "乗率を掛けた使用量"),
        ("reading",),
        _is_a_multiple,
    ),
    _Doubt(
        "倍率|乗率|係数|^ct|mult|factor|scale",
        _NOT_ONE,
        _MULTIPLIER,
        ("half_hours",),
    ),
    _Doubt(
        "",
        "逆潮流?(?:電力量)?|売電(?:電力)?量?|発電(?:電力)?量?|無効電力量?|export(?:ed)?",
        Text("energy that the customer did not use", "使用量ではない電力量"),
        ("half_hours",),
    ),
    _Doubt(
        "^(?!.*(?:期限|予定|年月$)).*(?:取替|取り替|交換|取外|取付|[新旧]計器|[新旧]メータ|exchange)",
        _ANY,
        _EXCHANGE,
        ("reading",),
        _exchanged_in_the_period,
    ),
    _Doubt(
        "",
        "(?:計器|メーター?)(?:取替|交換)(?:あり|有り?|済み?)?",
        _EXCHANGE,
        ("reading",),
        _exchanged_in_the_period,
    ),
    _Doubt(
        "昼|夜|朝|夕|ピーク|タイム|時間|休日|平日|季|kwh|量|day|night|peak",
        "[0-9,.]+",
        Text("a time band that no tariff has", "料金表にない時間帯"),
        ("reading",),
        _kwh_from_bands,
    ),
    *(
        _Doubt(
            f"^(?:訂正|修正|補正|調整|変更|corrected|adjust)(?!前).*(?:{figure})"
            f"|(?:{figure}).*(?:訂正|修正|補正|調整)後",
            ".*[0-9].*",
            Text("a figure that replaces or changes the row's", "この行の数値の訂正"),
            (kind,),
        )
        for kind, figure in _FIGURES.items()
    ),
    _Doubt(
        "",
        r"(?=.*[乗倍]).*(?:(?:乗率|倍率)[:=は×x]?(?!1(?![0-9]))[0-9].*|(?<![0-9.])(?!1倍)[0-9]+倍)|[×x][0-9]{2,4}",
        _MULTIPLIER,
        ("reading",),
        lambda values, cell: _kwh_from_registers(values, cell) and "multiplier" not in values,
    ),
    _Doubt("", r"\(?(?:記入|入力)?例\)?", Text("an example", "記入例")),
    _Doubt("", "マイナス(?:調整)?|減算", Text("negative", "負の値"), ("money", "fuel_unit_price")),
    _Doubt("", "[小合総日月]計", Text("a total", "合計の行"), ("money",)),
    _Doubt(
        "(?:返金|出金|払戻|返還)(?:金?額?|フラグ|区分)$",
        _ANY,
        Text("money paid out", "出金"),
        ("payment",),
    ),
    _Doubt(
        "(?:振替|引落し?)結果",
        "0?[1-9](?:[^0-9].*)?|.*(?:なし|停止).*",
        Text("a debit that failed", "振替不能"),
        ("payment",),
    ),
    _Doubt(
        "",
        "(?:燃料費等?調整|燃調)(?:単価|額|費)?",
        Text("the fuel cost adjustment", "燃料費調整単価"),
        ("subsidy", "levy"),
    ),
    _Doubt(f"^(?:{VOID}|除外)(?:フラグ|flag|区分|済み?|日)?$", _ANY, Text("void", "無効な行")),
    _Doubt("", f"(?:{VOID})(?:済み?|分)?", Text("void", "無効な行")),
    _Doubt(
        "", f"(?:{_NOT_RECEIVED})(?:済み?)?", Text("no payment", "入金ではない行"), ("payment",)
    ),
    _Doubt(
        "符号|正負|±|^sign$|増減区分|加減",
        "[-−▲△負減]|マイナス|減[額算]",
        Text("negative", "負の値"),
        harmless=(),
    ),
    _Doubt("通貨|currency", "(?!jpy$|円$|日本円$|yen$).+", Text("not in yen", "円以外の通貨")),
    _Doubt(
        "",
        f"(?:単位[:は]?)?\\(?(?:{'|'.join(POWERS)})\\)?(?:単位|表[記示])?",
        Text("the unit (単位)", "単位"),
    ),
    _Doubt("", "税抜き?|税別|外税", Text("without tax", "税抜の値"), ("money", "market")),
    _Doubt("", "(?:特別)?高圧|特高", Text("not for low voltage", "低圧以外の単価"), BY_VOLTAGE),
    _Doubt(
        "値引|補助|激変緩和|支援",
        "込み?|含む|(?:反映|適用)済み?|あり|有り?|はい|○",
        Text("includes_subsidy (国の値引き込み)", "国の値引き込み"),
        ("fuel_unit_price",),
    ),
)


class Watch:
    """Looks at a row's cells in the columns that give no field."""

    def __init__(self, headers: Sequence[str], read: Iterable[int], topic: str) -> None:
        kinds = {topic, FACT_TYPES[topic].shelf}
        doubts = [d for d in _DOUBTS if not d.topics or not kinds.isdisjoint(d.topics)]
        if topic == "spot_average":
            doubts = [doubt for doubt in doubts if not re.fullmatch(doubt.value, "税抜")]
        self._columns = []
        for position in sorted(set(range(len(headers))) - set(read)):
            if meaning_of(header := headers[position]):
                name = "".join(name_and_unit(header))
                own = [doubt for doubt in doubts if re.search(doubt.header, name)]
                self._columns.append((position, header, _finder(own)))

    def check(self, cells: Sequence[str], values: dict[str, Any]) -> None:
        for position, header, doubts in self._columns:
            for doubt in doubts(cells[position]):
                if doubt.is_open(values, cells[position]) and not values.get("retracted"):
                    found = shown(cells[position])
                    raise UnreadableError(
                        f"this column is not read, but {found} may mean {doubt.means.en}; correct"
                        " the row, or say what the column is with `kenshin headers map`"
                        " (`ignore` if it does not matter)",
                        f"読み込まない列ですが、{found} は{doubt.means.ja}を表すおそれがあります。"
                        "行を直すか、この列の読み替え（関係なければ「無視」）を登録してください",
                        field=header,
                    )


def _finder(doubts: list[_Doubt]) -> Callable[[str], list[_Doubt]]:
    patterns = [(re.compile(doubt.value), doubt) for doubt in doubts]
    any_of_them = re.compile("|".join(f"(?:{doubt.value})" for doubt in doubts))

    @lru_cache(maxsize=1024)  # Small, since a column of names or serial numbers never repeats.
    def find(cell: str) -> list[_Doubt]:
        text = "".join(plain(cell).split())
        if not any_of_them.fullmatch(text):  # As with nearly every cell.
            return []
        return [d for pattern, d in patterns if pattern.fullmatch(text) and text not in d.harmless]

    return find

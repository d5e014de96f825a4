"""The card agent's CSV: a request of tokens and amounts, and its result. Neither holds a card number."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from domain.bank import COLLECTED, DECLINED, DebitRequest, DebitResult
from domain.ways_to_pay import CardToken, holds_card_number
from kenshin.formats.banks.columns import Line, Sheet, Vocabulary, yen
from kenshin.formats.entries import Entry
from kenshin.formats.sheets.cells import choice, narrow
from kenshin.formats.sheets.tables import Row
from kenshin.formats.source import Source, UnreadableError
from tariffs.text import Text

_COLUMNS = Vocabulary(
    reference="reference 取引番号 取引ID オーダーID 注文番号 店舗オーダー番号 order_id",
    token="token 会員ID カード会員ID トークン",
    yen="yen 金額 決済金額 利用金額 請求金額 amount",
    result="result 結果 決済結果 処理結果 ステータス status",
    code="error_code エラーコード 結果コード",
)
# No digits: 0 means success to one agent, and failure to another.
_RESULTS = {
    word: code
    for code, words in (
        (COLLECTED, "ok success successful paid approved 成功 決済成功 正常 売上 承認"),
        (DECLINED, "ng failure failed declined error 失敗 決済失敗 エラー 否決 不可"),
    )
    for word in words.split()
}
_OFFERED = ("OK, NG, 成功 or 失敗", "OK、NG、成功、失敗")


def card_file(request: DebitRequest, cards: Mapping[int, CardToken]) -> bytes:
    """In ASCII, which every agent's encoding includes. No field can hold a comma or a quote."""
    lines = ["reference,token,yen,date"]
    for name, debits in request.records().items():
        token = cards[next(iter(debits.values())).account].token
        lines.append(f"{name},{token},{sum(each.yen for each in debits.values())},{request.date}")
    return "".join(f"{line}\r\n" for line in lines).encode("ascii")


def read_card_results(
    above: Sequence[Row], header: Row, rows: Iterable[Row], source: Source
) -> Iterator[Entry] | None:
    found = _COLUMNS.positions(header[1])
    if not (found.keys() >= {"reference", "yen"} and found.keys() & {"token", "result"}):
        return None
    if "result" not in found:
        raise UnreadableError(
            "this is a request to the card agent, not its result: it has no column result (結果)",
            "カード決済の結果ではなく、依頼ファイルです（「結果」の列がありません）",
            row=header[0],
        )
    found.pop("token", None)
    sheet = Sheet(source, Text("card results", "カード決済結果"), header[1], found)
    return sheet.entries(rows, _result, {"debit": "reference", "asked_yen": "yen"})


def _result(line: Line) -> dict[str, Any]:
    result = line.need("result", lambda text: choice(text, _RESULTS, _OFFERED))
    code = line.read("code", narrow)
    return {
        "type": DebitResult.topic,
        "debit": line.need("reference", narrow),
        "asked_yen": line.need("yen", yen),
        "result_code": result,
        "agent_code": code[:64] if code and result and not holds_card_number(code) else None,
    }

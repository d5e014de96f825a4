"""A whole preview as one table, for a clerk to sort and filter."""

from collections.abc import Iterator

from kenshin.arguments import ArgumentError
from kenshin.results.runs import PlannedBill, Preview
from kenshin.store.log import Log
from kenshin.store.readmodels.contracts import names_of
from tariffs.text import Text

_HEADER = (
    *("区分", "契約番号", "契約名義", "料金プラン", "請求月", "版"),
    *("使用量(kWh)", "前月の使用量(kWh)", "金額", "前月の金額", "増減額", "確認番号", "内容"),
)


def preview_rows(log: Log, preview: Preview) -> Iterator[tuple[object, ...]]:
    """The flags and holds come first, then every bill, and last the prices and the totals."""
    bills = preview.bills + preview.corrections
    if len(bills) < preview.issued + preview.corrected:
        why = Text(
            "it lists only some of its bills; give no limit", "件数を制限せずに作成してください"
        )
        raise ArgumentError("preview", why)
    named = {bill.contract for bill in bills} | {held.contract for held in preview.held}
    names = names_of(log.tx, sorted(named | {flag.contract or "" for flag in preview.flags}))
    messages = {flag.id: flag.message.ja for flag in preview.flags}

    def row(kind: str, contract: str | None = None, **cells: object) -> tuple[object, ...]:
        order = "plan", "month", "revision", "kwh", "last_kwh", "yen", "last_yen", "change", "ids"
        return kind, contract, names.get(contract or ""), *map(cells.get, (*order, "words"))

    def bill_row(bill: PlannedBill) -> tuple[object, ...]:
        return row(
            "新規" if bill.revision == 1 else "訂正",
            **bill.model_dump(exclude={"total", "last_total", "usual_kwh", "flags"}),
            yen=bill.total,
            last_yen=bill.last_total,
            ids=" ".join(bill.flags),
            words=" / ".join(messages[each] for each in bill.flags),
        )

    yield _HEADER
    for flag in preview.flags:
        yield row("確認事項", flag.contract, month=flag.month, ids=flag.id, words=flag.message.ja)
    for held in preview.held:
        yield row("保留", held.contract, words=f"{held.from_date} から: {held.reason.ja}")
    for warning in preview.warnings:
        yield row("注意", words=warning.ja)
    yield from map(bill_row, bills)
    for price in preview.prices:
        figures = price.model_dump(include={"month", "yen", "last_yen"})
        yield row("単価", plan=price.tariff, **figures, words=f"{price.label}（円/{price.per}）")
    for totals in preview.totals:
        counts = f"新規 {totals.bills:,}件（うち前月の請求あり {totals.last_bills:,}件）"
        yield row("合計", **totals.model_dump(exclude={"bills", "last_bills"}), words=counts)

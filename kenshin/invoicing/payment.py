"""From the previous balance to the total now to pay, and how this customer pays it."""

import unicodedata
from collections.abc import Iterable, Mapping
from datetime import date

from domain.issuer import Issuer
from kenshin.formats.pdf.boxes import Boxes, beside, gap
from kenshin.formats.pdf.slip import store_slip
from kenshin.formats.pdf.typesetting import (
    BODY,
    SMALL,
    Cell,
    heading,
    pairs,
    paragraph,
    personal,
    table,
)
from kenshin.formats.pdf.wording import day, yen
from kenshin.invoicing import wording
from kenshin.invoicing.invoice import Invoice, Payer
from tariffs.money import plain

_HALF = 88
_ACCOUNT_TYPES = {"ordinary": "普通", "current": "当座"}
_OWN_SLIPS = "それぞれの請求書の払込票でお支払いください。"
_NO_SLIP_TO_HAND = "払込票がお手元にない場合や、取扱期限を過ぎた場合は、ご連絡ください。"


def payment(invoice: Invoice) -> Boxes:
    columns = {f"{day(invoice.bill.date)}時点": _HALF - 26, "金額": 26}
    left = heading("お支払額の内訳") + table(columns, _balance(invoice), total=True)
    how = _how(invoice) if invoice.demand.yen else ()
    how += sum((paragraph(each, BODY, _HALF) for each in _remarks(invoice)), gap(0.6))
    if invoice.demand.yen and (terms := invoice.bill.interest):
        interest = f"年{plain(terms.percent_a_year)}%の延滞利息を申し受けます（{terms.clause}）"
        how += paragraph(f"お支払期日を過ぎた場合は、{interest}。", SMALL, _HALF)
    return beside((0, left), (_HALF + 4, heading("お支払いについて") + how))


def _balance(invoice: Invoice) -> list[tuple[str, str]]:
    """Rows that add up. Those that every invoice has are shown even at 0."""
    bill, demand, brought = invoice.bill, invoice.demand, invoice.brought
    companions, own = (
        invoice.companions,
        "今回のご請求金額" if bill.total >= 0 else "今回のご返還額",
    )
    if bill.corrects:
        own = "今回の訂正による" + ("減額" if bill.change < 0 else "増額")
    settled = sum(each.change for each in brought.settled if each.number != bill.number)
    previous = "前回までのお預かり金" if brought.previous < 0 else "前回までのご請求残高"
    rows = [
        (previous, brought.previous, True),
        ("ご入金額", -brought.received, True),
        ("免除額", -sum(each.yen for each in brought.waived), False),
        ("ご返金・その他の調整", brought.adjusted, False),
        ("訂正による差額の精算", settled, False),
        (f"同日発行の請求書（{len(companions)}通）", sum(e.change for e in companions), False),
        (own, bill.change, not bill.corrects),
        ("次回に繰り越す額", -demand.put_off, False),
        (wording.UNDER_WAY, -demand.requested, False),
    ]
    credit = demand.account.credit
    total = ("差引（お預かり金）", yen(-credit)) if credit else (wording.TO_PAY, yen(demand.yen))
    return [*((label, yen(amount)) for label, amount, always in rows if amount or always), total]


def _how(invoice: Invoice) -> Boxes:
    payer, demand = invoice.payer, invoice.demand
    if payer.is_group:
        lead = payer.recipient.contract
        words = f"この金額は、代表契約（契約番号 {lead}）の「{wording.STATEMENT}」に含めてご案内します。"
        return paragraph(words, BODY, _HALF)
    if invoice.other_slips:
        return paragraph(f"{yen(demand.yen)}は、{_OWN_SLIPS}{_NO_SLIP_TO_HAND}", BODY, _HALF)
    return instructions(
        payer,
        invoice.issuer,
        demand.by_due_date,
        today=invoice.bill.date,
        debit_date=invoice.debit_date,
        has_slip=bool(invoice.slip),
        width=_HALF,
    )


def instructions(
    payer: Payer,
    issuer: Issuer | None,
    dues: Mapping[date, int],
    *,
    today: date,
    debit_date: date | None,
    has_slip: bool,
    width: float,
) -> Boxes:
    """For this payer's own way of paying. Only one who transfers is shown an account to pay into."""
    total, method = yen(sum(dues.values())), payer.method
    if method == "convenience_store" and not has_slip:
        method = "bank_transfer"
    rows: list[tuple[str, Cell | None]] = [
        ("お支払方法", wording.PAYMENT_METHODS[method] if method else None)
    ]
    if method == "direct_debit":
        when = f"{day(debit_date)}に" if debit_date else ""
        rows.append(("振替口座", personal(_debited_account(payer))))
        said = f"{when}{total}をご指定の口座から振り替えます。お振込みは不要です。"
    elif method == "credit_card":
        said = f"{total}をご登録のカードにご請求します。お引落し日はカード会社の定めによります。"
    elif has_slip:
        said = "払込票をコンビニエンスストアのレジへお持ちください。"
    elif payer.virtual_account:
        rows.append(("専用のお振込先", personal(payer.virtual_account.in_words)))
        said = "お客さま専用の口座です。"
    else:
        said = (issuer and issuer.how_to_pay) or ""
    if len(dues) > 1 and method not in ("direct_debit", "credit_card"):
        rows.append(("お支払期日", "\n".join(_dues(dues, today))))
    return pairs(rows, width, labels=23) + gap(0.6) + paragraph(said, BODY, width)


def _dues(dues: Mapping[date, int], today: date) -> Iterable[str]:
    if overdue := sum(amount for due, amount in dues.items() if due < today):
        yield f"期日を過ぎている分　{yen(overdue)}"
    yield from (f"{day(due)}　{yen(amount)}" for due, amount in dues.items() if due >= today)


def _debited_account(payer: Payer) -> str | None:
    """Enough for its holder to know it by."""
    if not (account := payer.bank_account):
        return None
    kind = _ACCOUNT_TYPES.get(account.account_type, "")
    bank = unicodedata.normalize("NFKC", account.bank_name or "")  # Kept in half-width kana.
    return f"{bank} {kind} ****{account.account_number[-3:]}".strip()


def _remarks(invoice: Invoice) -> Iterable[str]:
    bill, demand, slip = invoice.bill, invoice.demand, invoice.slip
    if slip and bill.corrects and bill.change <= 0:
        yield "この月の以前の払込票は、お使いにならないでください。"
    if slip and demand.yen > slip.yen:
        rest = yen(demand.yen - slip.yen)
        yield f"この払込票は{yen(slip.yen)}です。残りの{rest}は、{_OWN_SLIPS}"
        yield _NO_SLIP_TO_HAND
    for each in invoice.under_way:
        state = "お支払いを確認中です" if each.at_a_store else "すでに引落しの手続きをしています"
        yield f"{day(each.date)}付の{yen(each.yen)}は、{state}。"
    if (excess := sum(each.yen for each in invoice.under_way) - demand.requested) > 0:
        yield f"ご入金後、超過する{yen(excess)}は今後の料金に充てるか、ご返金いたします。"
    if any(due < bill.date for due in demand.by_due_date):
        yield "本書と行き違いでお支払い済みの場合は、ご容赦ください。"
    if not demand.yen:
        yield "今回、新たにお支払いいただく金額はありません。"
    elif invoice.companions:
        yield "同日発行の請求書には、同じ合計を記載しています。重ねてのお支払いは不要です。"


def slip(invoice: Invoice) -> Boxes:
    if not (asked := invoice.slip):
        return ()
    return store_slip(
        asked.barcode,
        amount=asked.yen,
        payer=invoice.payer.recipient.addressee,
        payee=invoice.issuer.name if invoice.issuer else "",
        agent=asked.agent.name,
        subject=f"{wording.month(invoice.bill)} 請求書番号 {invoice.bill.number}".strip(),
        last_day=asked.last_day,
    )

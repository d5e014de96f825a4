"""Money received whose contract the ledger could not tell: transfers (振込) and store payments."""

import unicodedata
from collections.abc import Sequence

from starlette.responses import Response

from api.console import wording
from api.console.blocks import Ask, Column, Form, Link, Pairs, Table, Tag, hidden
from api.console.confirming import refuse_if_changed
from api.console.desk import RefusedError
from api.console.paging import PAGE_SIZE
from api.console.sessions import Notice
from api.console.templating import url
from api.console.visit import Visit
from kenshin.results.bank import Share, TransferView

_STATES = {
    "waiting": Tag("未確定", "warn"),
    "assigned": Tag("入金", "good"),
    "dismissed": Tag("対象外"),
    "cancelled": Tag("銀行の取消"),
    "debit_run": Tag("口座振替の合計"),
    "preliminary": Tag("速報", "warn"),
    "paid": Tag("入金", "good"),
    "unmatched": Tag("契約が不明", "bad"),
}
_SPLIT_ROWS = 6
_REMEMBER = Ask("remember", "振込名義を覚えて、次回から自動で入金にする", True, kind="flag")


def _payer(transfer: TransferView) -> str:
    """In full width, which is easier to read than the bank's."""
    return unicodedata.normalize("NFKC", transfer.payer or "名前なし")


def _shared(shares: Sequence[Share]) -> list[str]:
    return [f"{each.contract} {each.yen:,}円" for each in shares[1:]]


def listed(visit: Visit, *, everything: bool = False) -> tuple[int, list[TransferView]]:
    """With the position of the log that they were read at."""
    ledger = visit.ledger
    return visit.survey(
        ("transfers", everything),
        lambda _: (ledger.position, ledger.bank.transfers(everything=everything)),
    )


def waiting(visit: Visit) -> Response:
    everything = bool(visit.asked("all"))
    position, found = listed(visit, everything=everything)
    columns = [
        Column("入金日", "date", "day"),
        Column("振込依頼人", lambda each: Link(_payer(each), url("/transfer", id=each.id))),
        Column("金額", "yen", "yen"),
    ]
    if everything:
        columns += [Column("状態", lambda each: _STATES[each.status])]
        table = Table(
            "すべての振込", found[::-1], [*columns, Column("契約", "contract", "contract")]
        )
        return visit.report("振込", table, links=[Link("未確定の振込へ", "/transfers")])
    proposal = [Column("入金先の候補", lambda each: each.proposed[0].contract, "contract")]
    proposal += [Column("あわせて入金する契約", lambda each: _shared(each.proposed))]
    proposed = [each for each in found if each.proposed]
    buttons = {"confirm": "選んだ振込を入金にする"}
    if proposed[PAGE_SIZE:]:
        buttons["confirm_all"] = f"ほかのページも含めて {len(proposed):,}件すべてを入金にする"
    return visit.report(
        "振込の確認",
        Table(
            "入金先の候補がある振込",
            proposed,
            columns + proposal,
            empty=None,
            text="名前と金額が合う契約です。違うものは、チェックを外してください。",
            form=Form(buttons, [_REMEMBER, hidden("seen_at", position)]),
            key=lambda each: each.id,
            ticked=True,
        ),
        Table(
            "入金先がわからない振込",
            [each for each in found if not each.proposed],
            [*columns, Column("理由", "reason", "prose")],
            empty="入金先のわからない振込はありません",
            text="振込依頼人を開いて、入金先を決めてください。",
        ),
        lead="銀行の入金明細のうち、自動で入金にできなかったものです。",
        links=[Link("すべての振込", url("/transfers", all=1))],
    )


def confirm(visit: Visit) -> Response:
    paid = visit.ledger.bank.confirm(visit.chosen, remember=bool(visit.asked("remember")))
    return _decided(visit, f"{len(paid):,}件の振込を入金にしました。", *paid)


def confirm_all(visit: Visit) -> Response:
    refuse_if_changed(visit.ledger, visit.number("seen_at"))
    paid = visit.ledger.bank.confirm(remember=bool(visit.asked("remember")))
    return _decided(visit, f"{len(paid):,}件の振込を入金にしました。", *paid)


def _decided(visit: Visit, text: str, *decided: TransferView) -> Response:
    warnings = tuple(warning.ja for each in decided for warning in each.warnings)
    return visit.done(Notice(text, warnings, tone="warn" if warnings else ""), "/transfers")


def one(visit: Visit) -> Response:
    found = visit.ledger.bank.transfer(visit.asked("id"))
    told = {
        "状態": _STATES[found.status].label,
        "理由": found.reason and wording.prose(found.reason),
    }
    told |= {"依頼人コード": found.payer_code, "EDI情報": found.edi, "摘要": found.memo}
    contract = Column("契約", "contract", "contract")
    reopening = Form({"reopen": "未確定に戻す"}, [Ask("reason", "理由")], "決定を取り消す")
    return visit.report(
        f"{_payer(found)} {wording.figure(found.yen)}円",
        Pairs(f"{wording.day(found.date)} の振込", told),
        Table("入金先", found.shares, [contract, Column("金額", "yen", "yen")], empty=None),
        Table("名前の似た契約", found.suggestions, [contract], empty=None),
        *(_deciding(found) if found.status == "waiting" else ()),
        reopening if found.status in ("assigned", "dismissed") else None,
        links=[Link("振込の確認へ", "/transfers")],
    )


def _deciding(found: TransferView) -> list[Form]:
    likely = found.suggestions[0].contract if len(found.suggestions) == 1 else ""
    rows = [
        ask
        for n in range(1, _SPLIT_ROWS + 1)
        for ask in (
            Ask(f"contract{n}", f"契約番号 {n}", optional=n > 2),
            Ask(f"yen{n}", f"金額 {n}", optional=n > 2),
        )
    ]
    whole = "金額の合計を、振込の金額に合わせてください。"
    return [
        Form(
            {"assign": "入金にする"},
            [Ask("contract", "入金先の契約番号", likely), _REMEMBER],
            "入金先を決める",
        ),
        Form({"split": "分けて入金にする"}, rows, "複数の契約に分ける", whole, folded=True),
        Form(
            {"dismiss": "対象外にする"},
            [Ask("reason", "理由")],
            "お客さまからの入金ではない",
            folded=True,
        ),
    ]


def _still_waiting(visit: Visit) -> TransferView:
    found = visit.ledger.bank.transfer(visit.asked("id"))
    if found.status != "waiting":  # A colleague may have decided since the page was drawn.
        raise RefusedError(409, "この振込はすでに処理されています。")
    return found


def assign(visit: Visit) -> Response:
    found, remember = _still_waiting(visit), bool(visit.asked("remember"))
    paid = visit.ledger.bank.assign(found.id, visit.asked("contract").strip(), remember=remember)
    text = f"{paid.yen:,}円の振込を、契約 {paid.contract} の入金として記録しました。"
    return _decided(visit, text, paid)


def split(visit: Visit) -> Response:
    found, shares = _still_waiting(visit), dict[str, int]()
    for n in range(1, _SPLIT_ROWS + 1):
        contract, yen = visit.asked(f"contract{n}").strip(), visit.amount(f"yen{n}", "円")
        if contract or yen:
            if yen is None or yen % 1 or not contract:
                raise RefusedError(422, "契約番号と、1円単位の金額を入力してください。", f"yen{n}")
            shares[contract] = shares.get(contract, 0) + int(yen)
    paid = visit.ledger.bank.split(found.id, shares)
    return _decided(visit, f"{paid.yen:,}円の振込を、{len(shares)}件の入金に分けました。", paid)


def dismiss(visit: Visit) -> Response:
    found = visit.ledger.bank.dismiss(_still_waiting(visit).id, reason=visit.asked("reason"))
    return _decided(visit, f"{wording.figure(found.yen)}円の振込を、対象外にしました。")


def reopen(visit: Visit) -> Response:
    visit.ledger.bank.reopen(visit.asked("id"), reason=visit.asked("reason"))
    return visit.done("未確定に戻しました。")


def at_stores(visit: Visit) -> Response:
    everything = bool(visit.asked("all"))
    found = visit.ledger.bank.store_payments(everything=everything)
    columns = [Column("収納日", "date", "day"), Column("状態", lambda each: _STATES[each.status])]
    columns += [Column("契約", "contract", "contract"), Column("請求書", "bill", "bill")]
    assigning = Form({"assign": "選んだ収納を入金にする"}, [Ask("contract", "入金先の契約番号")])
    return visit.report(
        "コンビニ収納",
        Table(
            "すべての収納" if everything else "入金になっていない収納",
            found,
            [*columns, Column("金額", "yen", "yen")],
            form=assigning if any(each.status == "unmatched" for each in found) else None,
            key=lambda each: each.id if each.status == "unmatched" else None,
        ),
        lead="速報が届くと督促を止め、確報が届くと入金にします。どちらも「入力・取込」で取り込みます。",
        links=[Link("すべての収納", url("/stores", all=1))] * (not everything),
    )


def assign_at_store(visit: Visit) -> Response:
    if visit.chosen[1:]:
        raise RefusedError(422, "1件ずつ選んでください。")
    paid = visit.ledger.bank.assign_store_payment(visit.chosen[0], visit.asked("contract").strip())
    return visit.done(f"{paid.yen:,}円を、契約 {paid.contract} の入金として記録しました。")

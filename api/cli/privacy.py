"""erase, and who is due for it."""

from typing import Annotated

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import Contract, Date, option
from api.cli.output import Answer, columns, counted, print_table, say, warn
from api.cli.usage import Section
from api.cli.words import fact_type, word
from kenshin import Ledger
from tariffs.text import Text

commands = Commands(Section.CARE)
_EXTENTS = {
    "contact": Text("bank and contact details", "口座と連絡先"),
    "everything": Text("all personal details", "名前・住所を含むすべて"),
}


@commands.add(
    "Erase a former customer's personal details. It cannot be undone.",
    "契約が終わったお客さまの個人情報を消去します。元には戻せません。",
)
def erase(
    ledger: Ledger,
    contract: Contract,
    reason: Annotated[
        str,
        option(
            "It is kept for good, so name nobody in it.",
            "理由。消去できないため、お名前は書かないでください。",
        ),
    ],
    before_retention: Annotated[
        bool,
        option(
            "Name and address too, though invoices need them.",
            "請求書の保存期間内でも、名前と住所を消去します。",
            "--before-retention",
        ),
    ] = False,
) -> Answer:
    done = ledger.erase(contract, reason=reason, before_retention=before_retention)
    extent, events = tr(*_EXTENTS[done.extent]), counted(done.erased, "event")
    say(
        tr(
            f"Erased {extent} of {done.contract}, in {events}.",
            f"契約 {done.contract} の{extent}を、記録{events}から消去しました。",
        )
    )
    if until := done.names_kept_until:
        say(
            tr(
                f"Name and address stay with the invoices: erase again from {until}.",
                f"名前と住所は請求書とともに残ります。{until} 以降にもう一度消去してください。",
            )
        )
    if done.stays:
        say(
            tr(
                "This text is hashed, or is another contract's, so it stays:",
                "次の文字は、ハッシュの対象か別の契約のものであるため、消去できません。",
            )
        )
        print_table(
            columns("position>, event, contract, in its", "記録 No., 種類, 契約, 場所"),
            ((e.position, fact_type(e.type), e.contract, word(e.where)) for e in done.stays),
        )
    warn(done.warnings)
    return done


@commands.add(
    "List the former customers who are due to be erased.",
    "個人情報を消去できる契約を一覧にします。",
)
def erasable(ledger: Ledger, date: Date = None) -> Answer:
    due = ledger.due_for_erasure(date)
    print_table(
        columns(
            "contract, ended, due, names kept until",
            "契約, 終了日, 消去できるもの, 名前・住所の保存期限",
        ),
        ((e.contract, e.end_date, _EXTENTS[e.extent], e.names_kept_until) for e in due),
        if_empty=tr(
            "Nobody's details are due to be erased.", "個人情報を消去できる契約はありません。"
        ),
    )
    return due

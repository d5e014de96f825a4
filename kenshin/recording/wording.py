"""What a clerk is told about a fact that disagrees with an earlier one."""

from domain.facts import Fact
from domain.publications import TariffPublished
from kenshin.errors import Place
from kenshin.recording.differences import differences
from kenshin.recording.incoming import Incoming
from tariffs.text import Text


def number_is_taken(each: Incoming, earlier: Fact) -> Text:
    fact, changes = each.fact, differences(earlier, each.fact)
    return Text(
        f"this looks like another {fact.topic} under a number already used ({changes.en}); give"
        " it a number of its own, or if it is a correction, a reason in the row itself",
        f"同じ番号の別の{fact.title}と思われます（{changes.ja}）。別の番号を付けてください。"
        "訂正であれば、その行に理由を入力してください",
    )


def needs_a_reason(each: Incoming, changes: Text, where: Place | None) -> Text:
    """`where` is that of the earlier fact, if it came in the same import."""
    if each.retracted:
        return Text(
            "a retraction needs a reason; add one, or pass --reason",
            "取消には理由を入力してください",
        )
    en, ja = changes.en, changes.ja
    if isinstance(each.fact, TariffPublished):  # With a reason alone, it would rebill the past.
        return Text(
            f"this differs from the tariff {f'at {where}' if where else 'on record'} ({en}); for new"
            ' prices, put their first bill month at the top, as applies_from = "2025-04"; to mend'
            " this version and rebill its months, give a reason",
            f"{where or '記録済み'}の料金表と異なります（{ja}）。料金改定なら先頭に"
            ' applies_from = "2025-04" のように適用開始の請求月を、過去の請求も直すなら理由を入力してください',
        )
    return Text(
        f"this differs from the {each.fact.topic} {f'at {where}' if where else 'on record'} ({en});"
        " to correct it, give a reason in the row or with --reason",
        f"{where or '記録済み'}の{each.fact.title}と異なります（{ja}）。訂正するには理由を入力してください",
    )


def skipped_as_old(each: Incoming) -> Text:
    return Text(
        f"{each.place}: skipped, as this {each.fact.topic} was recorded before and has since"
        " been superseded; a new reason in the row restores it",
        f"{each.place}: この{each.fact.title}は訂正前の内容と同じため読み飛ばしました。"
        "元に戻すには、行に新しい理由を入力してください",
    )

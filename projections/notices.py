"""Which notice a debt calls for (督促): a reminder first, and then a notice of termination.

A notice covers all that was overdue on its day, and stands until that is settled. While one
stands, a later debt brings no second reminder.
"""

from collections.abc import Sequence
from datetime import date, timedelta

from domain.arrears import NoticeSchedule, NoticeSent
from domain.contract import Contract
from domain.terms import ContractTerminated
from projections.accounts import Account
from tariffs.text import Text

DAYS_OF_NOTICE = 15  # Where the tariff states none.


def standing(notices: Sequence[NoticeSent], account: Account) -> list[NoticeSent]:
    """Those that are still owed on, oldest first."""
    return [each for each in notices if account.overdue_debts(each.date)]


def notice_due(
    contract: Contract,
    account: Account,
    notices: Sequence[NoticeSent],
    schedule: NoticeSchedule,
    day: date,
) -> NoticeSent | None:
    debts = account.overdue_debts(day)
    yen, sent = sum(debt.unpaid for debt in debts), standing(notices, account)
    if not yen or yen < schedule.least_yen or any(each.kind == "termination" for each in sent):
        return None
    if not sent:
        if max(debt.days_overdue(day) for debt in debts) < schedule.reminder_days:
            return None
        return NoticeSent(contract=contract.id, date=day, kind="reminder", yen=yen)
    offer = contract.offer_on(day)
    rule = offer and offer.tariff.breach_notice
    end_date = day + timedelta(days=rule.days if rule else DAYS_OF_NOTICE)
    if (day - sent[0].date).days < schedule.termination_days or contract.end_date <= end_date:
        return None  # Too soon; or it ends by then anyway, and there is nothing to give notice of.
    return NoticeSent(
        contract=contract.id, date=day, kind="termination", yen=yen, end_date=end_date
    )


def ending_without_notice(
    ending: ContractTerminated, notices: Sequence[NoticeSent], account: Account
) -> Text | None:
    """What speaks against ending a contract for breach."""
    given = [each for each in notices if each.end_date and each.date <= ending.date]
    if not given:
        return Text(
            "it ends for breach, but no notice of termination (解除予告通知) is on record;"
            " if one went out by other means, import it as a notice_sent",
            "契約違反による解除ですが、解除予告通知の記録がありません。"
            "別の方法で通知した場合は、督促の通知として取り込んでください",
        )
    notice = given[-1]
    if notice.end_date and ending.date < notice.end_date:
        return Text(
            f"it ends for breach on {ending.date}, but the notice of termination gave"
            f" until {notice.end_date}",
            f"解除日 {ending.date} が、解除予告通知の解除予定日 {notice.end_date} より前です",
        )
    if not standing([notice], account):
        return Text(
            f"it ends for breach, but the debt in the notice of termination of {notice.date}"
            " is no longer owed",
            f"契約違反による解除ですが、{notice.date} の解除予告通知の未払額は残っていません",
        )
    return None

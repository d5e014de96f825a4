"""A slip in a typed payment, such as an extra 0 or the wrong year, would stop debits and notices."""

from collections.abc import Iterator
from itertools import islice

from domain.money import Payment
from kenshin.arguments import today
from kenshin.formats.source import MOST_WARNINGS
from kenshin.recording.corrections import Version
from kenshin.recording.recorder import Recorder
from kenshin.store.log import Log
from kenshin.store.readmodels.journal import accounts
from projections.accounts import replay_account
from projections.warnings import DAYS_AHEAD
from tariffs.text import Text

BILLS_OF_CREDIT = 5  # An extra 0 leaves nine.
MOST_WEIGHED = 1_000  # Each needs its contract's account replayed, and people type fewer.


def point_out_unlikely_payments(recorder: Recorder, versions: list[Version]) -> None:
    given = (each.fact for each in versions if each.source and not each.retracted)
    payments = [fact for fact in given if type(fact) is Payment]
    warnings = recorder.findings.warnings
    warnings += islice(_ahead(payments), MOST_WARNINGS)
    if 0 < len(payments) <= MOST_WEIGHED:
        warnings += islice(_too_large(recorder.log, payments), MOST_WARNINGS)


def _ahead(payments: list[Payment]) -> Iterator[Text]:
    now = today()
    for each in payments:
        if (each.date - now).days > DAYS_AHEAD:
            yield Text(
                f"{each.contract}: the payment {each.id} is dated {each.date}, over a month"
                " ahead; check its date",
                f"契約 {each.contract}: 入金 {each.id} の日付 {each.date} は1か月以上先です。"
                "入金日を確認してください",
            )


def _too_large(log: Log, payments: list[Payment]) -> Iterator[Text]:
    contracts = sorted({each.contract for each in payments})
    paying = {each.contract: each for each in accounts(log, contracts, log.position)}
    for each in payments:
        bills, money = paying[each.contract].account(log.position)
        largest = max((bill.total for bill in bills), default=0)
        if not 0 < largest * BILLS_OF_CREDIT < each.yen:
            continue
        if (credit := replay_account(bills, money).credit) > largest * BILLS_OF_CREDIT:
            yield Text(
                f"{each.contract}: the payment {each.id} of {each.yen:,} yen leaves {credit:,} yen"
                f" of credit, where the largest bill was {largest:,}; check its yen and contract",
                f"契約 {each.contract}: 入金 {each.yen:,}円により、お預かりが {credit:,}円になります"
                f"（これまでの請求は最大 {largest:,}円）。金額の桁と契約番号を確認してください",
            )

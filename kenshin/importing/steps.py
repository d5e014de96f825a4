"""What the ledger's jobs do about incoming facts: each adds its step to one of these lists.

A step is given the versions that an import records, never those already known, and picks out
its own types. A very large import calls it several times, each with whole contracts' readings.
Half hours pass no step.
Steps run in dry runs and what-ifs too, so they touch nothing outside the transaction.
"""

from kenshin.accounting.accruals import refuse_wrong_accruals
from kenshin.accounting.closing import refuse_wrong_closings
from kenshin.accounting.limits import refuse_what_accounts_forbid
from kenshin.collecting.checks import check_collecting
from kenshin.importing.checks import refuse_forbidden, refuse_overlaps
from kenshin.importing.twice_paid import point_out_twice_paid
from kenshin.importing.unlikely_payments import point_out_unlikely_payments
from kenshin.importing.unnumbered import point_out_unnumbered
from kenshin.recording.recorder import Step

# The log does not hold the versions yet.
BEFORE_RECORDING: tuple[Step, ...] = (
    refuse_overlaps,
    point_out_unnumbered,
    point_out_twice_paid,
    lambda recorder, versions: refuse_wrong_closings(versions, recorder.problems),
)
# The log and the read models hold them, each at its `position`, but nothing is committed.
AFTER_RECORDING: tuple[Step, ...] = (
    refuse_forbidden,
    refuse_what_accounts_forbid,
    refuse_wrong_accruals,
    check_collecting,
    point_out_unlikely_payments,
)

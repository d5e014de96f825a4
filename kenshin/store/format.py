"""The stored format: its version, its tables, and bringing an older ledger up to it.

No migration rewrites an event. Read models follow from the log, so every migration is the same:
make the tables as they now are, and project the log into them again.
"""

from kenshin.errors import StoreError
from kenshin.progress import Progress
from kenshin.store import readmodels
from kenshin.store.database import EVENTS, Database, Table, Transaction
from kenshin.store.kept import ACCESS_TABLES, KEPT_TABLES
from kenshin.store.log import Log
from kenshin.store.readmodels.markers import MARKERS, marker
from tariffs.text import Text

FORMAT_VERSION = 2
FORMAT = Table("ledger_format", {"version": "integer"}, key=("version",))
_TABLES = (FORMAT, *KEPT_TABLES, *ACCESS_TABLES, *readmodels.TABLES)
# The read models of each released format. A table of the name with other columns is not ours.
_RELEASED = {
    1: {
        "account_items": "contract position date kind owed debt deposit month revision due_date"
        " with_next moved_due_date supplied_to",
        "bill_totals": "posted_month bill_month tariff item amount",
        "bills": "number position contract month revision date kwh total change",
        "bookmarks": "contract billed_to last_month awaited_date bookmark",
        "contracts": "contract supply_point plan start_date end_date customer name kana address search",
        "day_totals": "date named_at role tax_percent debit first_entry yen tax",
        "debit_cancellations": "request",
        "debit_results": "reference code",
        "debits": "reference request date contract yen repeated_yen bills account",
        "holds": "contract hold",
        "journal": "entry date body",
        "links": "link contract",
        "markers": "name value",
        "meters": "contract read_to",
        "names": "contract search",
        "pending": "contract position since first_payment wake_date",
        "slips": "id type contract",
        "transfers": "id position date yen cancels",
        "transfers_assigned": "id contract",
        "transfers_dismissed": "id because",
    }
}
_KEPT_SINCE_FORMAT_1 = {FORMAT.name, "tokens", "answers"}


def version_in(database: Database, tx: Transaction) -> int:
    """Refuses a format newer than this release's."""
    version = tx.value(f"SELECT max(version) FROM {FORMAT.name}")
    if not isinstance(version, int) or version < 1:
        raise database.failure("its format version is damaged")
    if version > FORMAT_VERSION:
        raise StoreError(
            Text(
                f"{database.name} has format version {version}, which is newer than this Kenshin"
                f" reads ({FORMAT_VERSION}); upgrade Kenshin.",
                f"{database.name} の形式（{version}）はこの Kenshin（{FORMAT_VERSION}）より新しいものです。"
                "Kenshin を更新してください。",
            )
        )
    return version


def lay_out(database: Database, tx: Transaction) -> None:
    """Makes an empty ledger, unless another process just has."""
    present = tx.columns()
    if FORMAT.name in present:
        return
    _refuse_strangers(database, present.keys() & {EVENTS, *(table.name for table in _TABLES)})
    database.create_event_table(tx)
    tx.guard_events()
    for table in _TABLES:
        tx.create(table)
    tx.insert(FORMAT, [(FORMAT_VERSION,)])


def migrate(database: Database, tx: Transaction, progress: Progress) -> None:
    """Inside one transaction, so that a migration that is killed leaves the old format whole."""
    if (version := version_in(database, tx)) == FORMAT_VERSION:
        return  # Another process got there first.
    present, wanted = tx.columns(), {table.name: list(table.columns) for table in _TABLES}
    old = {
        name for name, columns in _RELEASED[version].items() if present.get(name) == columns.split()
    }
    _refuse_strangers(database, (present.keys() & wanted.keys()) - old - _KEPT_SINCE_FORMAT_1)
    reached = marker(tx, "position") if MARKERS.name in old else 0
    unchanged = {name for name in old if present[name] == wanted.get(name)}
    for name in sorted(old):
        tx.execute(f"DELETE FROM {name}" if name in unchanged else f"DROP TABLE {name}")
    for table in _TABLES:
        tx.create(table)
        if table.name not in unchanged | _KEPT_SINCE_FORMAT_1:
            tx.share(table, like="answers")
    tx.guard_events()
    log = Log(tx)
    readmodels.project_log(tx, log, "upgrading", progress)
    if reached > log.position:  # The log was cut short: `verify` must still find that out.
        tx.put(MARKERS, [("position", reached)])
    tx.execute(f"UPDATE {FORMAT.name} SET version = ?", FORMAT_VERSION)


def refuse_foreign_read_models(database: Database, tx: Transaction) -> None:
    """One of ours may have been dropped, and its name taken since."""
    present = tx.columns()
    ours = {table.name: list(table.columns) for table in readmodels.TABLES}
    _refuse_strangers(
        database, {name for name in ours if present.get(name, ours[name]) != ours[name]}
    )


def _refuse_strangers(database: Database, tables: set[str]) -> None:
    if names := ", ".join(sorted(tables)):
        raise StoreError(
            Text(
                f"{database.name} has tables that are not Kenshin's under names that it needs"
                f" ({names}). Nothing was changed: rename them, or give the ledger a database of"
                " its own.",
                f"{database.name} には、Kenshin が使う名前の別のテーブル（{names}）があります。"
                "何も変更していません。名前を変えるか、台帳専用のデータベースを用意してください。",
            )
        )

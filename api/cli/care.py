"""verify, rebuild, upgrade, copy and mirror."""

from contextlib import nullcontext, suppress
from typing import Annotated

import typer

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import Scheduler, Workers, argument, option
from api.cli.output import Answer, answer, counted, report, say
from api.cli.progress import progress_shown
from api.cli.usage import Section
from kenshin import Ledger

commands = Commands(Section.CARE)


@commands.add(
    "Check the hash chain, every bill and the read models.",
    "台帳を点検します。ハッシュの連鎖、すべての請求、集計表を確かめます。",
)
def verify(
    ledger: Ledger,
    head: Annotated[
        str | None,
        option("A head hash kept from an earlier status.", "以前に status で控えたハッシュ。"),
    ] = None,
    since: Annotated[
        str | None,
        option(
            "Check only what came after an earlier verify's head.",
            "以前の点検で控えたハッシュより後だけを点検します。",
            metavar="HEAD",
        ),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    with progress_shown() as progress:
        found = ledger.verify(
            head=head, since=since, workers=workers, scheduler=scheduler, progress=progress
        )
    answer(found)
    say(*(tr(f"Note: {e.message.en}", f"参考: {e.message.ja}") for e in found.differences))
    say(*(tr(f"Fault: {e.message.en}", f"問題: {e.message.ja}") for e in found.faults))
    if found.ok:
        events, bills = counted(found.position - found.since, "event"), counted(found.bills, "bill")
        _say_done(
            tr(
                f"Verified {events} and {bills}.",
                f"記録{events}と請求{bills}を点検し、問題はありませんでした。",
            ),
            found.head,
        )
        return
    if bad := found.first_bad_position:
        say(tr(f"The first bad position is {bad}.", f"最初に問題があるのは記録 No.{bad} です。"))
    if head is not None and len(head.strip()) != (length := len(found.head)):
        report(
            tr(
                f"A head hash has {length} characters: check that --head is whole.",
                f"ハッシュは{length}文字です。--head の値が欠けていないか確かめてください。",
            )
        )
    raise typer.Exit(1)


def _say_done(what: str, head: str) -> None:
    say(tr(f"{what} Head {head}", f"{what}ハッシュ {head}"))


@commands.add(
    "Build the read models again from the log. It issues nothing, and work goes on meanwhile.",
    "記録から集計表を作り直します。請求は発行せず、その間も台帳を使えます。",
)
def rebuild(ledger: Ledger) -> Answer:
    with progress_shown() as progress:
        head = ledger.rebuild(progress=progress)
    events = counted(head.position, "event")
    _say_done(tr(f"Rebuilt from {events}.", f"記録{events}から集計表を作り直しました。"), head.head)
    return head


@commands.add(
    "Copy the ledger to a backup or another store. It may be in use meanwhile.",
    "台帳をバックアップや別のデータベースにコピーします。その間も台帳を使えます。",
)
def copy(
    ledger: Ledger,
    target: Annotated[
        str,
        argument(
            "A new file, or an empty PostgreSQL database.",
            "新しいファイルか、空の PostgreSQL データベース。",
        ),
    ],
) -> Answer:
    with progress_shown() as progress:
        head = ledger.copy(target, progress=progress)
    events = counted(head.position, "event")
    _say_done(tr(f"Copied {events}.", f"記録{events}をコピーしました。"), head.head)
    return head


@commands.add(
    "Bring an earlier release's ledger up to this format. Its first use would do so too.",
    "以前のリリースの台帳を今の形式に更新します。実行しなくても、最初に使うときに更新されます。",
)
def upgrade(ledger: Ledger) -> Answer:
    with progress_shown() as progress:
        head = ledger.upgrade(progress=progress)
    events = counted(head.position, "event")
    _say_done(
        tr(f"The ledger is up to date, with {events}.", f"台帳は最新の形式です（記録{events}）。"),
        head.head,
    )
    return head


@commands.add(
    "Keep plain tables of bills, lines and payments in another database.",
    "請求・明細・入金の表（ミラー）を別のデータベースに作り、更新します。",
)
def mirror(
    ledger: Ledger,
    target: Annotated[
        str,
        argument(
            "Another file, or a PostgreSQL database.", "別のファイルか、PostgreSQL データベース。"
        ),
    ],
    follow: Annotated[
        bool, option("Go on until Ctrl-C.", "Ctrl-C を押すまで更新を続けます。", "--follow")
    ] = False,
) -> Answer:
    done = None
    with suppress(KeyboardInterrupt) if follow else nullcontext(), progress_shown() as progress:
        done = ledger.mirror(target, follow=follow, progress=progress)
    if done:
        events = counted(done.events, "event")
        say(
            tr(
                f"Mirrored {events}, up to position {done.position}.",
                f"記録{events}をミラーに反映しました（記録 No.{done.position} まで）。",
            )
        )
    return done

"""account, ageing, trial-balance, summary, name-account and export journal."""

from typing import Annotated

from api.cli.closing import closed_through
from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.layout import WITH_THE_NEXT
from api.cli.options import (
    Contract,
    Date,
    First,
    Last,
    Out,
    argument,
    day_option,
    month_option,
    option,
    wrong_call,
)
from api.cli.output import (
    Answer,
    columns,
    counted,
    print_table,
    report,
    say,
    warn,
    write_bytes,
)
from api.cli.usage import Section
from domain.books import JournalEncoding, JournalFormat, Role
from kenshin import Ledger
from kenshin.results.books import Aged, JournalExport
from tariffs.lines import LABELS

commands, exports = Commands(Section.BOOKS), Commands()


@commands.add(
    "Show a contract's debts, payments, credit and deposit.",
    "契約の請求・入金・残高・保証金を表示します。",
)
def account(
    ledger: Ledger,
    contract: Contract,
    date: Annotated[
        str | None, day_option("Stop at the end of this day.", "この日までを表示します。")
    ] = None,
) -> Answer:
    found = ledger.books.account(contract, date=date)
    print_table(
        columns(
            "date, what, ref, change>, balance>, unpaid>, due, deposit>",
            "日付, 内容, 番号, 増減, 残高, 未払額, 支払期限, 保証金",
        ),
        (
            (
                *(line.date, line.label, line.id or tr(f"bill {line.bill}", f"請求 {line.bill}")),
                *(line.change, line.balance, line.unpaid or None),
                line.due_date or (WITH_THE_NEXT if line.unpaid else None),
                line.deposit or None,
            )
            for line in found.lines
        ),
    )
    who = found.contract
    if found.credit:
        say(
            "",
            tr(
                f"{who} has {found.credit:,} yen of credit.",
                f"契約 {who} のお預かりは{found.credit:,}円です。",
            ),
        )
    else:
        say(
            "",
            tr(
                f"{who} owes {found.balance:,} yen, {found.overdue:,} of it overdue on {found.date}.",
                f"契約 {who} の残高は{found.balance:,}円で、{found.date} 時点の延滞額は{found.overdue:,}円です。",
            ),
        )
    if since := found.deposit_since:
        say(
            tr(
                f"A deposit of {found.deposit:,} yen has been held since {since}.",
                f"{since} から保証金{found.deposit:,}円をお預かりしています。",
            )
        )
    if lost := found.written_off:
        say(
            tr(
                f"{lost:,} yen has been written off and not recovered.",
                f"貸倒れのうち{lost:,}円が未回収です。",
            )
        )
    if (interest := found.unbilled_interest) > 0:
        say(
            tr(
                f"Late interest of {interest:,} yen is still to be billed.",
                f"延滞利息{interest:,}円が未請求です。",
            )
        )
    elif interest:
        say(
            tr(
                f"The next run takes back {-interest:,} yen of late interest.",
                f"次の請求処理で、延滞利息{-interest:,}円を取り消します。",
            )
        )
    warn(found.warnings)
    return found


@commands.add(
    "List the overdue by age, and the money to return.",
    "延滞額を超過日数別に表示し、お返しするお金も一覧にします。",
)
def ageing(
    ledger: Ledger,
    date: Date = None,
    limit: Annotated[
        int | None, option("List only so many contracts.", "表示する契約の件数。", min=0)
    ] = None,
) -> Answer:
    def figures(aged: Aged) -> tuple[int, ...]:
        bands = aged.days_1_30, aged.days_31_60, aged.days_61_90, aged.days_over_90
        return aged.balance, aged.not_due, *bands

    found = ledger.books.ageing(date, limit=limit)
    count = counted(found.overdue_contracts, "contract")
    say(
        tr(
            f"{count} overdue on {found.date}.",
            f"{found.date} 時点で、支払期限を過ぎた契約は{count}です。",
        ),
        "",
    )
    print_table(
        columns(
            "contract, name, oldest due, balance>, not due>, 1-30 days>, 31-60>, 61-90>, over 90>",
            "契約, 契約名義, 最も古い支払期限, 残高, 期限前, 1〜30日, 31〜60日, 61〜90日, 91日以上",
        ),
        [
            *((e.contract, e.name, e.oldest_due_date, *figures(e)) for e in found.items),
            (tr("all contracts", "全契約"), None, None, *figures(found.total)),
        ],
    )
    for e in found.deposits_to_return:
        deposit = tr(f"deposit of {e.deposit:,} yen", f"保証金 {e.deposit:,}円")
        say(f"{e.contract}: {deposit}: {tr(*e.reason)}")
    if found.credits_to_return:
        say(
            "",
            tr(
                "Credit that no coming bill will use, to be returned:",
                "今後の請求に充てられないため、返金するお預かり:",
            ),
            "",
        )
        print_table(
            columns("contract, name, since, credit>", "契約, 契約名義, 発生日, お預かり"),
            ((e.contract, e.name, e.since, e.credit) for e in found.credits_to_return),
        )
    return found


@commands.add(
    "Show each account's debits, credits and balance (残高試算表). A credit balance is negative.",
    "残高試算表を表示します。貸方残高はマイナスで表します。",
)
def trial_balance(ledger: Ledger, first: First = None, last: Last = None) -> Answer:
    found = ledger.books.trial_balance(first_date=first, last_date=last)
    rows: list[tuple[object, ...]] = []
    for each in found.accounts:
        name = " ".join(filter(None, (each.account, each.sub_account)))
        if former := ", ".join(each.former_names):
            name += tr(f" (was {former})", f"（旧 {former}）")
        rate = each.tax_percent and f"{each.tax_percent}%"
        rows.append((name, rate, each.opening, each.debit, each.credit, each.balance))
    rows.append((tr("total", "合計"), None, None, found.debit, found.credit, None))
    print_table(
        columns(
            "account, tax>, opening>, debit>, credit>, balance>",
            "勘定科目, 税率, 繰越, 借方, 貸方, 残高",
        ),
        rows,
    )
    say("", closed_through(found.closed_through))
    return found


@commands.add(
    "Sum the bills by month, tariff and kind of line. It adds kWh and the refunds still carried.",
    "請求を月・料金表・明細の種類ごとに集計します。使用量と、繰越中の還元額も表示します。",
)
def summary(
    ledger: Ledger,
    month: Annotated[str | None, month_option("Only this month.", "この月に絞ります。")] = None,
    by_bill_month: Annotated[
        bool,
        option(
            "Not by the month in which bills were posted.",
            "計上した月ではなく、請求月で集計します。",
            "--by-bill-month",
        ),
    ] = False,
) -> Answer:
    found = ledger.books.summary(month, by_bill_month=by_bill_month)
    if not found and by_bill_month:
        say(tr("No bills.", "請求はありません。"))
    elif not found:
        say(
            tr(
                "No bills were posted. Try --by-bill-month.",
                "計上した請求はありません。--by-bill-month もお試しください。",
            )
        )
    for its_month in dict.fromkeys(each.month for each in found):
        own = [each for each in found if each.month == its_month]
        kinds = [kind for kind in LABELS if any(kind in each.amounts for each in own)]
        rows = [
            (tr("bills", "件数"), *(each.bills for each in own)),
            ("kWh", *(each.kwh for each in own)),
            *((LABELS[kind], *(each.amounts.get(kind) for each in own)) for kind in kinds),
            (tr("total", "合計"), *(each.total for each in own)),
            (tr("of which tax", "うち消費税"), *(each.tax for each in own)),
            (
                tr("refunds still carried", "繰越中の還元額"),
                *(each.carried_refunds for each in own),
            ),
        ]
        headers = [f"{each.tariff or tr('billed alone', '臨時の請求')}>" for each in own]
        print_table([its_month or tr("no bill month", "請求月なし"), *headers], rows)
        say("")
    return found


@commands.add(
    "Name an account for the entries posted from now on.",
    "これから計上する仕訳の勘定科目名を設定します。",
)
def name_account(
    ledger: Ledger,
    role: Annotated[
        Role | None,
        argument("Leave out to list the names.", "科目の役割。省略すると今の設定を一覧にします。"),
    ] = None,
    name: Annotated[
        str | None, argument("勘定科目, as accounting has it.", "会計ソフトでの勘定科目。")
    ] = None,
    sub_account: Annotated[str | None, option("Its sub-account (補助科目).", "補助科目。")] = None,
    reason: Annotated[
        str | None,
        option("Needed to change a name again.", "理由。設定済みの名前を変えるときに必要です。"),
    ] = None,
) -> Answer:
    if role:
        if name is None:
            raise wrong_call(f"give the name for {role}", f"{role} の勘定科目を指定してください")
        ledger.books.name_account(role, name, sub_account=sub_account, reason=reason)
    books = ledger.books.settings()
    print_table(
        columns("role, account, sub-account", "役割, 勘定科目, 補助科目"),
        ((each.role, each.name, each.sub_account) for each in books.accounts),
    )
    return books


@exports.add(
    "Write the journal as CSV, or for 弥生, マネーフォワード or freee.",
    "仕訳を汎用 CSV か、弥生会計・マネーフォワード・freee の形式で出力します。",
)
def journal(
    ledger: Ledger,
    format: Annotated[JournalFormat, option("The layout.", "ファイルの形式。")] = "csv",
    first: First = None,
    last: Last = None,
    by_day: Annotated[
        bool, option("One entry for each day.", "日ごとに合計します（日計）。", "--by-day")
    ] = False,
    encoding: Annotated[
        JournalEncoding | None,
        option(
            "Default: the layout's. Excel wants utf-8-sig.",
            "文字コード。省略すると形式に合わせます。Excel で開くなら `utf-8-sig`。",
        ),
    ] = None,
    split: Annotated[
        int | None,
        option(
            "Number the files, each of at most so many rows.",
            "この行数までのファイルに分け、連番を付けます。",
            min=1,
        ),
    ] = None,
    out: Out = None,
    as_json: Annotated[
        bool,
        option(
            "With --out, report in JSON.",
            "--out とともに指定すると、結果を JSON で出力します。",
            "--json",
        ),
    ] = False,
) -> Answer:
    if split and not (out and out.name):
        raise wrong_call(
            "--split needs --out with a file's name",
            "--split には、--out でファイル名の指定が必要です",
        )
    file = ledger.books.export_journal(
        format, first_date=first, last_date=last, by_day=by_day, encoding=encoding
    )
    paths = []
    if split and out:
        for number, part in enumerate(file.parts(split), 1):
            paths.append(out.with_stem(f"{out.stem}-{number:03}"))
            write_bytes([part], paths[-1])
    else:
        write_bytes(file, out)
        paths = [out] if out else []
    done = JournalExport(
        entries=file.entries, rows=file.rows, files=list(map(str, paths)), warnings=file.warnings
    )
    if as_json and paths:
        return done
    warn(done.warnings, report)
    if paths:
        rows, files = counted(done.rows, "row", "行"), ", ".join(done.files)
        report(
            tr(
                f"Wrote {done.entries:,} {'entry' if done.entries == 1 else 'entries'} in {rows} to {files}.",
                f"仕訳{done.entries:,}件（{rows}）を {files} に出力しました。",
            )
        )
    return None

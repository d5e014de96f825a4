"""Who is admitted: tokens, and people for when no administrator can sign in to manage them."""

import sys
from datetime import date, datetime
from typing import Annotated

import typer

from api.cli.commands import Commands
from api.cli.language import tr
from api.cli.options import Json, argument, option, wrong_call
from api.cli.output import Answer, columns, counted, print_table, report, say, warn
from api.cli.usage import Section
from api.cli.words import word
from kenshin import Ledger
from kenshin.results.access import TokenRole
from kenshin.results.people import Person, PersonRole
from tariffs.dates import JAPAN

commands = Commands(Section.SERVING)
people = commands.group(
    "people", "Say who may sign in to the console.", "画面にログインできる利用者を管理します。"
)
tokens = commands.group(
    "token",
    "Say who may use the HTTP API and the console.",
    "HTTP API と画面に使うトークンを管理します。",
)

Name = Annotated[str, argument("The name that they sign in with.", "ログインに使う名前。")]
Role = Annotated[
    PersonRole,
    option(
        "Only an administrator manages people.",
        "権限。順に経理、閲覧、担当者、管理者です。利用者を管理できるのは管理者だけです。",
    ),
]


@people.add(
    "List the people, removed ones too.", "利用者を、削除した人も含めて一覧にします。", name="list"
)
def list_people(ledger: Ledger) -> Answer:
    everyone = ledger.access.people.everyone()
    print_table(
        columns("name, role, ", "名前, 権限, "),
        ((e.name, word(e.role), e.removed_at and tr("removed", "削除済み")) for e in everyone),
    )
    return everyone


@people.add(
    "Add someone. The password is asked for, or read from standard input.",
    "利用者を追加します。パスワードは続けて入力するか、標準入力から渡します。",
)
def add(ledger: Ledger, name: Name, role: Role) -> Answer:
    return _done(ledger.access.people.add(name, role, _password()), tr("Added", "を追加しました。"))


@people.add(
    "Give someone a new password, which signs them out everywhere.",
    "パスワードを変更します。すべての端末からログアウトします。",
)
def password(ledger: Ledger, name: Name) -> Answer:
    person = ledger.access.people.set_password(name, _password())
    return _done(person, tr("Changed the password of", "のパスワードを変更しました。"))


@people.add("Change someone's role.", "利用者の権限を変更します。", name="role")
def set_role(ledger: Ledger, name: Name, role: Role) -> Answer:
    person = ledger.access.people.set_role(name, role)
    return _done(person, tr("Changed the role of", "の権限を変更しました。"))


@people.add(
    "Shut someone out. The events that they recorded keep their name.",
    "利用者を削除します。その人の記録には名前が残ります。",
)
def remove(ledger: Ledger, name: Name) -> Answer:
    return _done(ledger.access.people.remove(name), tr("Removed", "を削除しました。"))


def _password() -> str:
    """Never an argument, which the shell's history and other users would see."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    prompts = tr("Password", "パスワード"), tr("Once more", "パスワード（確認）")
    first, second = (str(typer.prompt(each, hide_input=True, err=True)) for each in prompts)
    if first != second:
        raise wrong_call("the two passwords differ", "2つのパスワードが一致しません")
    return first


def _done(person: Person, what: str) -> Answer:
    say(tr(f"{what} {person.name} ({person.role}).", f"{person.name}（{word(person.role)}）{what}"))
    return person


@tokens.add(
    "Create a token, and the ledger if there is none.",
    "トークンを作成します。台帳がなければ作ります。",
)
def create(
    ledger: Ledger,
    role: Annotated[
        TokenRole,
        option(
            "Only an operator records; accounting sees no customer.",
            "権限。順に経理、閲覧、担当者です。"
            "記録できるのは担当者だけで、経理には個人情報が見えません。",
        ),
    ],
    name: Annotated[
        str | None, option("The actor on each event it records.", "記録に残す担当者の名前。")
    ] = None,
    as_json: Json = False,
) -> Answer:
    created = ledger.access.create_token(role, name)
    if not as_json:
        report(
            tr(
                f"Token {created.id}, {created.name} ({role}). Keep it now: it is shown only once.",
                f"トークン {created.id}、{created.name}（{word(role)}）です。"
                "表示は一度だけですので、いま控えてください。",
            )
        )
    say(created.token)
    return created


@tokens.add(
    "List the tokens, revoked ones too.",
    "トークンを、失効したものも含めて一覧にします。",
    name="list",
)
def list_tokens(ledger: Ledger) -> Answer:
    found = ledger.access.tokens()
    warn_if_restored(ledger)
    print_table(
        columns("id>, name, role, created, revoked", "ID, 名前, 権限, 作成日, 失効日"),
        ((t.id, t.name, word(t.role), _day(t.created_at), _day(t.revoked_at)) for t in found),
        if_empty=tr(
            "No tokens. Create one with `kenshin token create --role reader`.",
            "トークンはありません。`kenshin token create --role reader` で作成します。",
        ),
    )
    return found


def warn_if_restored(ledger: Ledger) -> None:
    warn(filter(None, [ledger.access.restored_warning()]), report)


def _day(instant: datetime | None) -> date | None:
    return instant.astimezone(JAPAN).date() if instant else None


@tokens.add(
    "Revoke a token. A running server refuses it from the next request.",
    "トークンを失効させます。起動中のサーバーでも、すぐに使えなくなります。",
)
def revoke(
    ledger: Ledger,
    id_or_name: Annotated[
        str,
        argument(
            "As `kenshin token list` shows it.", "`kenshin token list` が表示する ID か名前。"
        ),
    ],
) -> Answer:
    token = ledger.access.revoke_token(id_or_name)
    say(
        tr(
            f"Revoked token {token.id}, {token.name}.",
            f"トークン {token.id}（{token.name}）を失効させました。",
        )
    )
    return token


@tokens.add(
    "On a copy of a ledger: say that you have checked the tokens and people that it admits.",
    "複製した台帳で、トークンと利用者を確認したことを記録します。",
)
def confirm(ledger: Ledger) -> Answer:
    ledger.access.confirm_tokens()
    in_use = [each for each in ledger.access.tokens() if not each.revoked_at]
    count = counted(len(in_use), "token")
    say(
        tr(f"Confirmed, with {count} in use.", f"確認済みにしました。有効なトークンは{count}です。")
    )
    return in_use

"""serve, and the people and tokens that it admits."""

from contextlib import suppress
from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli import people
from api.cli.common import Json, counted, open_ledger, print_json, print_table, report, say
from kenshin import KenshinError, Ledger, NotFoundError
from kenshin.results.access import TokenRole
from kenshin.results.base import Result
from tariffs.dates import JAPAN
from tariffs.text import Text

if TYPE_CHECKING:
    from socket import socket

commands = typer.Typer()
token = typer.Typer(help="Who may use the HTTP API and the console.", no_args_is_help=True)
commands.add_typer(token, name="token")
commands.add_typer(people.commands, name="people")


@commands.command()
def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="Beyond loopback, put it behind TLS.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    as_json: Json = False,
) -> None:
    """Start the console and the HTTP API, on a new ledger if there is none."""
    serve_ledger(open_ledger(context), host, port, as_json=as_json)


class Serving(Result):
    url: str
    welcome_url: str | None = None  # Where the first administrator is made, while there is none.


def serve_ledger(ledger: Ledger, host: str, port: int, *, as_json: bool = False) -> None:
    """Until it is interrupted."""
    import logging

    import uvicorn

    from api.http.app import create_app

    app = create_app(ledger)
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("kenshin").setLevel(logging.INFO)
    config = uvicorn.Config(
        app,
        access_log=False,  # It would print queries, and they hold customers' names.
        log_config=None,
        server_header=False,
        ws="none",
        timeout_keep_alive=75,  # Longer than a client's or a proxy's, so that theirs ends first.
        timeout_graceful_shutdown=30,
    )
    with _listen(host, port) as listener:
        address = f"[{host}]" if ":" in host else host
        url = f"http://{address}:{listener.getsockname()[1]}"
        _create_if_missing(ledger)
        _warn_if_restored(ledger)
        welcome = None
        if not ledger.access.people.has_administrator():
            welcome = f"{url}/welcome?code={app.state.desk.welcome.code}"
            report("To make the first administrator, open this within an hour.")
            report(
                f"最初の管理者を登録するには、1時間以内に次のアドレスを開いてください。\n  {welcome}"
            )
        report(f"Serving on {url} until Ctrl-C.")
        if as_json:
            print_json(Serving(url=url, welcome_url=welcome))
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _create_if_missing(ledger: Ledger) -> None:
    try:
        ledger.access.tokens()
    except NotFoundError:
        ledger.create()
        report("There was no ledger, so an empty one was made. If you have one, check --db.")


def _warn_if_restored(ledger: Ledger) -> None:
    if warning := ledger.access.restored_warning():
        report(f"Warning: {warning}")


def _listen(host: str, port: int) -> "socket":
    import socket

    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded.
        cause = str(getattr(error, "strerror", error)).partition(" (")[0]
        raise KenshinError(
            Text(
                f"Cannot listen on {host}:{port}: {cause}. Choose another --host or --port.",
                f"{host}:{port} で待ち受けできません（{cause}）。--host か --port を変えてください。",
            )
        ) from None
    # asyncio sets this only on its own sockets. Without it each answer waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@token.command()
def create(
    context: typer.Context,
    role: Annotated[
        TokenRole, typer.Option(help="Only an operator records; accounting sees no customer.")
    ],
    name: Annotated[str | None, typer.Option(help="The actor on each event it records.")] = None,
    as_json: Json = False,
) -> None:
    """Create a token, and the ledger if there is none."""
    created = open_ledger(context).access.create_token(role, name)
    if as_json:
        print_json(created)
    else:
        report(f"Token {created.id}, {created.name} ({role}). Keep it now: it is shown only once.")
        say(created.token)


@token.command("list")
def list_tokens(context: typer.Context, as_json: Json = False) -> None:
    """List the tokens, revoked ones too."""
    ledger = open_ledger(context)
    tokens = ledger.access.tokens()
    _warn_if_restored(ledger)
    if as_json:
        print_json(*tokens)
    elif not tokens:
        say("No tokens. Create one with `kenshin token create --role reader`.")
    else:
        rows = [(t.id, t.name, t.role, _day(t.created_at), _day(t.revoked_at)) for t in tokens]
        print_table(("id>", "name", "role", "created", "revoked"), rows)


def _day(instant: datetime | None) -> date | None:
    return instant.astimezone(JAPAN).date() if instant else None


@token.command()
def revoke(
    context: typer.Context,
    id_or_name: Annotated[str, typer.Argument(help="As `token list` shows it.")],
    as_json: Json = False,
) -> None:
    """Revoke a token. A running server refuses it from the next request."""
    revoked = open_ledger(context).access.revoke_token(id_or_name)
    if as_json:
        print_json(revoked)
    else:
        say(f"Revoked token {revoked.id}, {revoked.name}.")


@token.command()
def confirm(context: typer.Context, as_json: Json = False) -> None:
    """On a copy of a ledger: say that you have checked the tokens and people that it admits."""
    access = open_ledger(context).access
    access.confirm_tokens()
    in_use = [each for each in access.tokens() if not each.revoked_at]
    if as_json:
        print_json(*in_use)
    else:
        say(f"Confirmed, with {counted(len(in_use), 'token')} in use.")

"""serve: the console and the HTTP API."""

from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

from api.cli.access import warn_if_restored
from api.cli.commands import Commands
from api.cli.language import reader, tr
from api.cli.options import (
    option,
)
from api.cli.output import (
    answer,
    report,
)
from api.cli.usage import Section
from api.cli.words import system_error
from kenshin import KenshinError, Ledger, NotFoundError
from kenshin.results.base import Result
from tariffs.text import Text

if TYPE_CHECKING:
    from socket import socket

commands = Commands(Section.SERVING)


@commands.add(
    "Start the console and the HTTP API, on a new ledger if there is none.",
    "画面と HTTP API を起動します。台帳がなければ作ります。",
)
def serve(
    ledger: Ledger,
    host: Annotated[
        str,
        option(
            "Beyond loopback, put it behind TLS.",
            "待ち受けるアドレス。ほかの端末から使うときは TLS を通してください。",
        ),
    ] = "127.0.0.1",
    port: Annotated[
        int,
        option(
            "0 picks a free one.", "ポート番号。0 なら空いているものを選びます。", min=0, max=65535
        ),
    ] = 8000,
) -> None:
    serve_ledger(ledger, host, port)


class Serving(Result):
    url: str
    welcome_url: str | None = None  # Where the first administrator is made, while there is none.


def serve_ledger(ledger: Ledger, host: str, port: int) -> None:
    """Until it is interrupted."""
    from api.http import server
    from api.http.app import create_app

    app = create_app(ledger)
    with _listen(host, port) as listener:
        address = f"[{host}]" if ":" in host else host
        url = f"http://{address}:{listener.getsockname()[1]}"
        _create_if_missing(ledger)
        warn_if_restored(ledger)
        welcome = None
        if not ledger.access.people.has_administrator():
            welcome = f"{url}/welcome?code={app.state.desk.welcome.code}"
            invitation = Text(
                "To make the first administrator, open this within an hour.",
                "最初の管理者を登録するには、1時間以内に次のアドレスを開いてください。",
            )
            # The console is Japanese, so its first user may be too, on a server that is not.
            report(*([invitation.ja] if reader.japanese else invitation), f"  {welcome}")
        report(
            tr(f"Serving on {url} until Ctrl-C.", f"{url} で起動しました。Ctrl-C で終了します。")
        )
        answer(Serving(url=url, welcome_url=welcome))
        with suppress(KeyboardInterrupt):
            server.serve(app, listener)


def _create_if_missing(ledger: Ledger) -> None:
    try:
        ledger.access.tokens()
    except NotFoundError:
        ledger.create()
        report(
            tr(
                "There was no ledger, so an empty one was made. If you have one, check --db.",
                "台帳がなかったため、空の台帳を作りました。すでにある場合は --db を確かめてください。",
            )
        )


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
                f"{host}:{port} で待ち受けできません（{system_error(error, cause)}）。"
                "--host か --port を変えてください。",
            )
        ) from None
    # asyncio sets this only on its own sockets. Without it each answer waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener

"""uvicorn, set up for a ledger."""

import gc
import logging
import socket
import sys

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

MAX_HEAD_BYTES = 65_536


class _Protocol(HttpToolsProtocol):
    """httptools takes a request's line and headers at any length, and before any token is seen."""

    _apart_from_body = 0  # Bytes since the last end of a head or of a piece of a body.

    def data_received(self, data: bytes) -> None:
        self._apart_from_body += len(data)
        super().data_received(data)
        if self._apart_from_body > MAX_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response("The request's headers are too long.")

    def on_headers_complete(self) -> None:
        self._apart_from_body = 0
        super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._apart_from_body = 0
        super().on_body(body)


def server_of(app: ASGIApp) -> uvicorn.Server:
    config = uvicorn.Config(
        app,
        http=_Protocol,
        access_log=False,  # It would print queries, and they hold customers' names.
        log_config=None,
        server_header=False,
        ws="none",
        timeout_keep_alive=75,  # Longer than a client's or a proxy's, so that theirs ends first.
        timeout_graceful_shutdown=30,
    )
    return uvicorn.Server(config)


def serve(app: ASGIApp, listener: socket.socket) -> None:
    """Takes over the process, until it is interrupted."""
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("kenshin").setLevel(logging.INFO)
    # What has been loaded stays for good, and the objects of a request die with it.
    gc.freeze()
    gc.set_threshold(50_000)
    # Beside a long report, a read waits this long for the interpreter after each query.
    sys.setswitchinterval(0.001)
    server_of(app).run([listener])

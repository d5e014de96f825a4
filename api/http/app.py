"""The application that `kenshin serve` runs."""

from fastapi import FastAPI

from api.background import Runs
from kenshin import Ledger


def create_app(ledger: Ledger) -> FastAPI:
    app = FastAPI(title="Kenshin", docs_url=None, redoc_url=None)
    app.state.ledger, app.state.runs = ledger, Runs()
    return app

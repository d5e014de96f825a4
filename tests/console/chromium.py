"""The machine's own Chromium."""

import os
import shutil

NO_NETWORK = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def path():
    names = [os.environ.get("KENSHIN_BROWSER"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names[:1] if names[0] else names[1:])), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=path(), args=NO_NETWORK)

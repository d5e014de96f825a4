"""The command line. Exit status: 0 done, 1 refused or a check failed, 2 wrong call."""

import atexit
import gc
import os
import sys
import traceback
from types import TracebackType

from api.cli.language import prefers_japanese, reader, tr


def main() -> None:
    gc.set_threshold(1_000_000)  # Imports and runs make many objects, and next to no cycles.
    # Our arrays hold integers, and NumPy's threads for floats would only spin on a worker's core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Looking for them reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "true")
    if not sys.flags.dev_mode:
        sys.excepthook = _report_defect
    reader.japanese = "--json" not in sys.argv and prefers_japanese(os.environ)
    from api.cli.app import call  # Only now, so that Ctrl-C while it loads is quiet too.

    atexit.register(gc.freeze)  # Spares a last collection of all that is about to go anyway.
    call(sys.argv[1:])


def _report_defect(kind: type[BaseException], _: object, trace: TracebackType | None) -> None:
    if not issubclass(kind, KeyboardInterrupt):
        place = traceback.extract_tb(trace)[-1]
        where = f"{place.filename}:{place.lineno}"
        message = tr(
            f"This is a defect in Kenshin: {kind.__name__} at {where}."
            " Nothing is half recorded. For a full report, run it again with PYTHONDEVMODE=1.",
            f"Kenshin の不具合です（{kind.__name__}、{where}）。途中まで記録されたものはありません。"
            "詳しい内容は、PYTHONDEVMODE=1 を付けてもう一度実行すると表示されます。",
        )
        print(message, file=sys.stderr)

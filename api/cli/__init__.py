"""The command line. Exit status: 0 done, 1 refused or a check failed, 2 wrong call."""

import atexit
import gc
import sys
import traceback
from types import TracebackType


def main() -> None:
    gc.set_threshold(1_000_000)  # Imports and runs make many objects, and next to no cycles.
    if not sys.flags.dev_mode:
        sys.excepthook = _report_defect
    from api.cli.app import call  # Only now, so that Ctrl-C while it loads is quiet too.

    atexit.register(gc.freeze)  # Spares a last collection of all that is about to go anyway.
    call(sys.argv[1:])


def _report_defect(kind: type[BaseException], _: object, trace: TracebackType | None) -> None:
    if not issubclass(kind, KeyboardInterrupt):
        place = traceback.extract_tb(trace)[-1]
        print(
            f"This is a defect in Kenshin: {kind.__name__} at {place.filename}:{place.lineno}."
            " Nothing is half recorded. For a full report, run it again with PYTHONDEVMODE=1.",
            file=sys.stderr,
        )

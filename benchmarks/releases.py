"""The two releases that are measured, and one timed `kenshin` command of either."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
import time
import venv
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).parents[1]
FIRST_RELEASE = "90e9a93"
PACKAGES = ("tariffs", "domain", "projections", "kenshin", "api")


@dataclass(frozen=True)
class Finished:
    seconds: float
    result: object  # Its JSON.
    peak_bytes: int  # Of all its processes together, if they were watched.


@dataclass(frozen=True)
class Release:
    name: str
    tree: Path
    python: Path = Path(sys.executable)

    def compiled(self):
        """As installing it would, so that no timing includes compiling."""
        command = [self.python, "-m", "compileall", "-q", *PACKAGES]
        subprocess.run(command, cwd=self.tree, check=True)
        return self

    def start(self, db, *arguments, **options):
        """Paths must be absolute: the command starts in its own tree, and so imports that."""
        command = [self.python, "-m", "api.cli", "--db", db, *arguments]
        return subprocess.Popen(list(map(str, command)), cwd=self.tree, **options)

    def kenshin(self, db, *arguments, watch_memory=False):
        """Runs a command with `--json` to its end."""
        peak = 0
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            started = time.perf_counter()
            process = self.start(db, *arguments, "--json", stdout=output, stderr=errors)
            while watch_memory and process.poll() is None:
                peak = max(peak, _resident_bytes(process.pid))
                time.sleep(0.05)
            status = process.wait()
            seconds = time.perf_counter() - started
            output.seek(0)
            errors.seek(0)
            if status:
                said = (errors.read() + output.read()).decode(errors="replace")[-2000:]
                raise SystemExit(f"{self.name}: kenshin {arguments[0]} failed:\n{said}")
            return Finished(seconds, json.load(output), peak)


def _resident_bytes(pid):
    total = 0
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        for each in (process, *process.children(recursive=True)):
            total += each.memory_info().rss
    return total


def first_release(tree=None):
    """Taken from git and installed once, at its own pinned versions, in `.venv/first-release`.

    Given a tree, it runs that with this Python's packages instead.
    """
    if tree:
        return Release("first", tree.resolve()).compiled()
    home = CHECKOUT / ".venv" / "first-release"
    tree, installed = home / "tree", home / "installed"
    python = home / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not installed.exists():
        print(f"Installing {FIRST_RELEASE} in {home}", file=sys.stderr)
        archive = subprocess.run(
            ["git", "archive", FIRST_RELEASE], cwd=CHECKOUT, stdout=subprocess.PIPE, check=False
        )
        if archive.returncode:
            raise SystemExit(
                f"This clone lacks {FIRST_RELEASE}; fetch it, or give --first-release."
            )
        venv.create(home, clear=True, with_pip=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(tree, filter="data")
        pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, "-c", "constraints.txt", "--editable", "."], cwd=tree, check=True)
        installed.touch()
    return Release("first", tree, python).compiled()

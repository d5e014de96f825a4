"""A PostgreSQL server of one's own, from the machine's installation, for tests and benchmarks."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import mkdtemp
from urllib.parse import quote


def programs():
    """The folder of the server's programs, or None. Debian keeps it off the PATH."""
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    found = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    return max((each.parent for each in found), key=lambda p: float(p.parent.name), default=None)


class Server:
    """It listens on a socket in its own folder alone. Text sorts as users' servers sort it."""

    def __init__(self, *, synced=True):
        """Unless `synced`, it survives being killed but not a power cut, and waits for no disk."""
        self._synced = synced
        # Not under pytest's folder, which shuts out the user that the server has under root.
        self.folder = Path(mkdtemp(prefix="kenshin-pg-"))
        self.as_owner = {"user": "nobody"} if os.geteuid() == 0 else {}
        if self.as_owner:
            shutil.chown(self.folder, "nobody")
        locale = "--encoding=UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en-US"
        self._call("initdb", "--username=postgres", "--auth=trust", "--no-sync", *locale)
        self.start()

    def _call(self, program, *arguments, check=True):
        command = [programs() / program, "--pgdata", self.folder / "data", *arguments]
        subprocess.run(
            command, cwd=self.folder, stdout=subprocess.DEVNULL, check=check, **self.as_owner
        )

    def start(self):
        for stale in ("data/postmaster.pid", ".s.PGSQL.5432.lock"):  # After a crash.
            (self.folder / stale).unlink(missing_ok=True)
        options = f"-c listen_addresses='' -k {self.folder} -c fsync={self._synced}"
        self._call("pg_ctl", "start", "--log", self.folder / "log", "--options", options)

    @property
    def pid(self):
        return int((self.folder / "data" / "postmaster.pid").read_text().split()[0])

    def url(self, database="postgres", user="postgres"):
        return f"postgresql://{user}@/{database}?host={quote(str(self.folder))}"

    def remove(self):
        self._call("pg_ctl", "stop", "--mode=immediate", check=False)
        shutil.rmtree(self.folder)

"""The wheel holds all that the product needs, and works from any folder and in any locale."""

import os
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]
# As the console script would, but from the unpacked wheel, which goes ahead of the checkout.
KENSHIN = "import api.cli, sys; print(api.cli.__file__, file=sys.stderr); api.cli.main()"


def test_the_wheel_runs_the_demo_from_another_folder_on_a_japanese_windows_console(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        assert any(name.endswith(".html") for name in archive.namelist())
    office = tmp_path / "請求 #1 (100%)"
    office.mkdir()
    environment = os.environ | {
        "PYTHONPATH": str(tmp_path / "site"),
        "PYTHONIOENCODING": "cp932",
        "PYTHONWARNDEFAULTENCODING": "1",
    }

    demo = subprocess.run(
        [sys.executable, "-c", KENSHIN, "demo", "--out", "."],
        cwd=office,
        env=environment,
        capture_output=True,
        check=True,
    )

    assert demo.stderr.decode().splitlines() == [str(tmp_path / "site/api/cli/__init__.py")]
    assert "基本料金" in demo.stdout.decode("cp932")
    assert (office / "invoice.pdf").exists()

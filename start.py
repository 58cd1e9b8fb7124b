"""Install pipeplan into .venv beside this file, the first time, and start its app.

Any arguments go to `pipeplan app`.
"""

import subprocess
import sys
import venv
from contextlib import suppress
from pathlib import Path

HERE = Path(__file__).resolve().parent
VENV = HERE / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
INSTALLED = VENV / "installed"


def install() -> None:
    if (
        INSTALLED.exists()
        and INSTALLED.stat().st_mtime >= (HERE / "pyproject.toml").stat().st_mtime
    ):
        return
    print("Installing pipeplan. This takes a few minutes, once.", file=sys.stderr)
    venv.create(VENV, with_pip=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", HERE]):
        sys.exit(
            "pipeplan could not be installed. It needs Python 3.11 or later, and a connection."
        )
    INSTALLED.touch()


if __name__ == "__main__":
    install()
    with suppress(KeyboardInterrupt):
        sys.exit(subprocess.call([PYTHON, "-m", "pipeplan", "app", *sys.argv[1:]]))

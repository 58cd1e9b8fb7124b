"""Install pipeplan into .venv beside this file, the first time, and start its app.

Any arguments go to `pipeplan app`. This runs before anything is installed, perhaps on an old
Python, so it needs only the standard library, and says everything in both languages.
"""

import hashlib
import subprocess
import sys
import venv
from contextlib import suppress
from pathlib import Path

HERE = Path(__file__).resolve().parent
VENV = HERE / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
INSTALLED = VENV / "installed"
CONSTRAINTS = HERE / "constraints.txt"
OLDEST, NEWEST = (3, 11), (3, 14)  # the Pythons for which every library has a wheel

WRONG_PYTHON = """pipeplan needs a 64-bit Python 3.11 to 3.14, and this is {found}.
Install Python 3.14 from https://www.python.org/downloads/, then start pipeplan again.

pipeplan demande un Python 64 bits, de 3.11 à 3.14, et celui-ci est {found}.
Installez Python 3.14 depuis https://www.python.org/downloads/, puis relancez pipeplan."""
NO_VENV = """pipeplan cannot make {folder}. Move pipeplan to a folder of your own.
On Debian or Ubuntu, install the package python3-venv.

pipeplan ne peut pas créer {folder}. Placez pipeplan dans un dossier à vous.
Sous Debian ou Ubuntu, installez le paquet python3-venv."""
INSTALLING = """Installing pipeplan. This takes a few minutes, once.
Installation de pipeplan. Elle prend quelques minutes, une seule fois."""
NOT_INSTALLED = """pipeplan could not be installed: the reason is above. Check the connection to the
internet, and start it again. At work, your IT service may have to give you a proxy's address.

pipeplan n'a pas pu être installé : la raison figure ci-dessus. Vérifiez la connexion à Internet,
puis relancez-le. Au travail, votre service informatique devra peut-être vous indiquer un proxy."""


def has_environment() -> bool:
    """Not if its making was cut short, or the Python that it was made from has been removed."""
    with suppress(OSError):
        return subprocess.call([str(PYTHON), "-c", "import pip"], stderr=subprocess.DEVNULL) == 0
    return False


def make_environment() -> None:
    version, is_64_bit = sys.version_info[:2], sys.maxsize > 2**32
    if not (OLDEST <= version <= NEWEST and is_64_bit):
        found = f"{version[0]}.{version[1]}" + ("" if is_64_bit else " (32 bits)")
        sys.exit(WRONG_PYTHON.format(found=found))
    try:
        venv.create(VENV, clear=True, symlinks=sys.platform != "win32", with_pip=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit(NO_VENV.format(folder=VENV))


def wanted() -> str:
    """It changes with the versions to install, and when this folder is moved. Files' dates would
    not do: a newer release comes out of its archive with older ones.
    """
    parts = [bytes(HERE), (HERE / "pyproject.toml").read_bytes(), CONSTRAINTS.read_bytes()]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def install() -> None:
    if not has_environment():
        make_environment()
    if INSTALLED.exists() and INSTALLED.read_text() == wanted():
        return
    print(INSTALLING, file=sys.stderr)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--constraint", str(CONSTRAINTS), "--editable", str(HERE)]):
        sys.exit(NOT_INSTALLED)
    INSTALLED.write_text(wanted())


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        install()
        sys.exit(subprocess.call([str(PYTHON), "-m", "pipeplan", "app", *sys.argv[1:]]))

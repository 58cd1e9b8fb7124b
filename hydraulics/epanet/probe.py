"""A first reading of a file in another process: on some malformed ones, EPANET crashes."""

import subprocess
import sys
import tempfile
from bisect import bisect_left
from pathlib import Path

from hydraulics.epanet.inp import Inp
from hydraulics.epanet.toolkit import rejection
from hydraulics.message import marked
from hydraulics.network import NetworkError

_READ, _NO_PYTHON, _REJECTED = 0, 1, 42
_SCRIPT = f"""
import os
from epanet_plus import EpanetAPI
toolkit = EpanetAPI(use_project=True, raise_exception_on_error=False)
toolkit.createproject()
toolkit.open("network.inp", "network.rpt", "")
rejected = toolkit.get_last_error_code() > 100
toolkit.close()
os._exit({_REJECTED} if rejected else {_READ})
"""


def check_readable(inp: Inp) -> None:
    """Raise a `NetworkError` for a file that this process should not open."""
    with tempfile.TemporaryDirectory() as folder:
        outcome = _read(inp.text, folder)
        if outcome == _REJECTED:
            raise rejection(inp, folder, marked("it gives no reason"))
        if _crashed(outcome):
            lines = inp.text.splitlines(keepends=True)
            fatal = bisect_left(
                range(len(lines)), True, key=lambda n: _crashed(_read(b"".join(lines[:n]), folder))
            )
            raise NetworkError(
                marked("EPANET cannot read past line {line}: look for a missing value", line=fatal)
            )


def _read(text: bytes, folder: str) -> int:
    Path(folder, "network.inp").write_bytes(text)
    command = [sys.executable, "-c", _SCRIPT]
    return subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode


def _crashed(outcome: int) -> bool:
    return outcome not in (_READ, _NO_PYTHON, _REJECTED)

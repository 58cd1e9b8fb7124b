"""The shipped cases."""

import os
import shutil
from functools import partial
from pathlib import Path

from pipeplan.errors import InputError, suggest
from pipeplan.language import tr
from pipeplan.writing.files import Writer
from pipeplan.writing.folder import publish

_PACKAGE = Path(__file__).parents[1]
CASES = _PACKAGE / "cases" if (_PACKAGE / "cases").is_dir() else _PACKAGE.parent / "cases"


def example(
    name: str,
    folder: str | os.PathLike[str],
    *,
    pipes: int | None = None,
    seed: int | None = None,
    truth: str | None = None,
) -> Path:
    """Copy a shipped case. `pipes`, `seed` or `truth` generates a new synthetic `town` instead.

    Its failures follow LEYP, or with `truth="rough"` no model that pipeplan fits.
    """
    names = sorted(path.parent.name for path in CASES.glob("*/case.toml"))
    if name not in names:
        raise InputError(
            tr('There is no example "{name}". {hint}', name=name, hint=suggest(name, names))
        )
    files: dict[str, Writer] = {
        path.name: partial(shutil.copyfile, path)
        for path in sorted((CASES / name).iterdir())
        if path.is_file()
    }
    if pipes is not None or seed is not None or truth is not None:
        if name != "town":
            raise InputError(
                tr("Only town takes --pipes, --seed and --truth: {name} is real data.", name=name)
            )
        from pipeplan.synthetic.town import USUAL_SIZE, town_files

        usual = (CASES / name / "case.toml").read_text(encoding="utf-8")
        files |= town_files(
            USUAL_SIZE if pipes is None else pipes, seed or 0, usual, truth or "leyp"
        )
    if taken := [file for file in files if Path(folder, file).exists()]:
        raise InputError(
            tr("{path} already exists. Choose another folder.", path=Path(folder, taken[0]))
        )
    return publish(folder, files, inputs=())

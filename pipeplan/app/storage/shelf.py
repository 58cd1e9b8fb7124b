"""The cases that the app may open: the one that it was given, or those in the user's folder."""

import json
import shutil
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pipeplan.app.storage.bounds import within
from pipeplan.app.storage.folder import OWN, CaseFolder
from pipeplan.app.storage.history import write_whole
from pipeplan.app.storage.uploads import REPLACED, check_name
from pipeplan.errors import InputError
from pipeplan.language import tr

_FILE = "case.toml"
DELETED = "deleted cases"
_TRIES = 40


@dataclass(frozen=True)
class Shelf:
    """Each case is a folder in `path`. With `only`, that case is the only one."""

    path: Path
    only: CaseFolder | None = None

    @classmethod
    def of(cls, case: Path | None) -> Self:
        """`case` is a case file, or a folder that need not exist."""
        if case is None and not Path(_FILE).is_file():
            from platformdirs import user_documents_path

            return cls((user_documents_path() / "pipeplan").resolve())
        path = (case or Path()).resolve()
        if path.is_file() and path.suffix.lower() != ".toml":
            raise InputError(tr("{path} is not a case. Give a case.toml or a folder.", path=case))
        is_file = path.suffix.lower() == ".toml" and not path.is_dir()
        only = CaseFolder(path if is_file else path / _FILE)
        return cls(only.path.parent, only)

    def names(self) -> list[str]:
        """The one last changed comes first."""
        if self.only:
            return [self.only.path.name]
        found = self.path.iterdir() if self.path.is_dir() else ()
        folders = [one for one in found if (one / _FILE).exists() or (one / OWN).exists()]
        return [one.name for one in sorted(folders, key=lambda one: -one.stat().st_mtime)]

    def open(self, name: str) -> CaseFolder:
        if name not in self.names() or not (self.only or within(self.path, self.path / name)):
            raise InputError(tr('There is no case "{name}".', name=name))
        return self.only or CaseFolder((self.path / name).resolve() / _FILE)

    def add(self, name: str) -> CaseFolder:
        """An empty folder. A name that is taken gets a number."""
        if self.only:
            return self.only
        path = _free(self.path, name)
        (path / OWN).mkdir(parents=True)
        return CaseFolder(path / _FILE)

    def copy(self, folder: CaseFolder, name: str) -> CaseFolder:
        """With its choices, and without its results, its history and the files put aside."""
        self.check_changeable()
        path, left_out = _free(self.path, name), shutil.ignore_patterns(OWN, REPLACED)
        shutil.copytree(folder.path, path, symlinks=True, ignore=left_out)
        copied = CaseFolder(path / _FILE)
        write_whole(copied.own("draft.json"), json.dumps(folder.draft()).encode())
        return copied

    def rename(self, folder: CaseFolder, name: str) -> CaseFolder:
        self.check_changeable()
        check_name(name)
        path = self.path / name
        if name == DELETED or (path.exists() and not path.samefile(folder.path)):
            raise InputError(tr('The name "{name}" is taken. Choose another.', name=name))
        _move(folder.path, path)
        return CaseFolder(path / _FILE)

    def delete(self, folder: CaseFolder) -> Path:
        """Returns where it now lies: only the user destroys a case."""
        self.check_changeable()
        (self.path / DELETED).mkdir(exist_ok=True)
        _move(folder.path, path := _free(self.path / DELETED, folder.path.name))
        return path

    def check_changeable(self) -> None:
        if self.only:
            raise InputError(tr("The app was started on this case alone, so it cannot do that."))


def _free(parent: Path, name: str) -> Path:
    check_name(name)
    number = 1 + (name == DELETED)
    while (path := parent / (f"{name} {number}" if number > 1 else name)).exists():
        number += 1
    return path


def _move(folder: Path, target: Path) -> None:
    for _ in range(_TRIES):  # Windows refuses until the case's workers have ended
        with suppress(PermissionError):
            folder.rename(target)
            return
        time.sleep(0.05)
    folder.rename(target)

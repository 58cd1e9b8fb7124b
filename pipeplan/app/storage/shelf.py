"""The cases that the app may open: the one that it was given, or those in the user's folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pipeplan.app.storage.bounds import within
from pipeplan.app.storage.folder import OWN, CaseFolder
from pipeplan.app.storage.uploads import check_name
from pipeplan.errors import InputError
from pipeplan.language import tr

_FILE = "case.toml"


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
        check_name(name)
        self.path.mkdir(parents=True, exist_ok=True)
        number = 1
        while (path := self.path / (f"{name} {number}" if number > 1 else name)).exists():
            number += 1
        (path / OWN).mkdir(parents=True)
        return CaseFolder(path / _FILE)

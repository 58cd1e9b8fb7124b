"""`pipeplan.RenewalTree`: one pipe's tree, as a table, as text and as a picture."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pipeplan.analysis.reasons.tree_states import tree_states
from pipeplan.language import keeps_language
from pipeplan.pipeline import Study
from pipeplan.writing.files import csv_file, text_file
from pipeplan.writing.folder import publish
from pipeplan.writing.tree.picture import draw_tree
from pipeplan.writing.tree.wording import describe_tree


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class RenewalTree:
    """A pipe's own best policy, with no budget. A notebook shows it as its picture.

    states: for each `year` and number of further `failures`, the best `decision` on 1 January and
        the `probability` of getting there with no works so far.
    most_failures: the count in `states` that stands for that many or more.
    """

    states: pd.DataFrame
    most_failures: int
    text: str
    svg: str
    _inputs: tuple[Path, ...] = field(kw_only=True)

    def __str__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str:
        return self.svg

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write `tree.svg` and `tree.csv`, whole or not at all."""
        files = {"tree.svg": text_file(self.svg), "tree.csv": csv_file(self.states)}
        return publish(folder, files, self._inputs)


def renewal_tree(study: Study, pipe: int, reason: str) -> RenewalTree:
    tree = tree_states(study, pipe)
    text, svg = describe_tree(tree), draw_tree(tree, reason)
    return RenewalTree(tree.states, tree.most_failures, text, svg, _inputs=study.remarks.inputs)

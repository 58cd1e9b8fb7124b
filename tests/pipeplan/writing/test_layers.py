"""The terminal text, the workbook and the report share their words only through `sentences/`."""

import pytest

from tests.test_architecture import edges

MAY_IMPORT = {
    "sentences": set(),
    "text": {"sentences"},
    "workbook": {"sentences"},
    "report": {"sentences", "files"},
}
"""By folder of `writing/`, what else there it may import. Any other module could be a way round."""


def folder_of(module):
    return module.split(".")[2] if module.startswith("pipeplan.writing.") else None


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_lies_beneath_it(folder):
    own = [(one, other) for one, other in edges() if folder_of(one) == folder]
    assert own
    allowed = {None, folder, *MAY_IMPORT[folder]}
    assert [edge for edge in own if folder_of(edge[1]) not in allowed] == []

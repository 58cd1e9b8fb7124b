"""An analysis or an output is one function and one line in a list."""

import json

import pandas as pd

import pipeplan
from pipeplan.analysis.plan import run_data
from pipeplan.analysis.plan.findings import Findings
from pipeplan.writing import outputs
from pipeplan.writing.files import text_file


def test_a_registered_analysis_and_output_reach_the_folder(small_case, tmp_path, monkeypatch):
    def doubled(study):
        twice = 2 * study.inventory.active["length"]
        return Findings(
            summary={"twice": twice.sum()},
            programme={"twice": twice},
            tables={"twice": twice.to_frame()},
            notes=("Doubled.",),
        )

    monkeypatch.setattr(run_data, "ANALYSES", (*run_data.ANALYSES, doubled))
    monkeypatch.setitem(outputs.OUTPUTS, "name.txt", lambda run: text_file(run.summary["name"]))
    out = pipeplan.run(small_case, workers=1).write(tmp_path / "out")
    programme = pd.read_csv(out / "programme.csv")
    assert len(programme)
    assert programme["twice"].tolist() == (2 * programme["length"]).tolist()
    assert pd.read_csv(out / "twice.csv")["length"].sum() == 900
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["twice"], summary["notes"][-1]) == (900, "Doubled.")
    assert (out / "name.txt").read_text() == "case"

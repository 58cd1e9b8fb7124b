"""The record of the inputs, and of what is assumed in them."""

import hashlib

import pytest

import pipeplan
from pipeplan.app.state import case_state
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.case import load_case
from pipeplan.case.assumed import illustration
from pipeplan.reading.tables.hashing import read_and_hash
from tests.pipeplan.test_alerts import tops


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def save(path):
    path.write_bytes(path.read_bytes() + b"\n")


@pytest.mark.parametrize("change", [save, lambda path: path.unlink()], ids=["saved", "deleted"])
@pytest.mark.parametrize("command", [pipeplan.run, pipeplan.compare])
def test_a_file_changed_during_a_run_changes_nothing(small_case, tmp_path, change, command):
    with (small_case / "case.toml").open("a") as file:
        file.write("[scenarios.rich]\nbudget.annual = 50_000\n")
    read = {path.name: sha256(path.read_bytes()) for path in small_case.iterdir()}
    waiting, steps = list(small_case.iterdir()), []

    def progress(step, _):
        steps.append(step)
        while waiting and len(steps) > 1:  # the first is the reading
            change(waiting.pop())

    result = command(small_case, progress=progress, workers=1)
    assert not waiting and result.summary["inputs"] == read and not result.summary["alerts"]
    assert (result.write(tmp_path / "out") / "report.html").exists()


def test_an_edited_case_file_has_its_new_hash_though_the_stages_are_cached(small_case):
    for _ in range(2):
        save(file := small_case / "case.toml")
        inputs = pipeplan.forecast(small_case).summary["inputs"]
        assert inputs["case.toml"] == sha256(file.read_bytes())


def test_a_file_saved_while_it_is_read_is_read_again(tmp_path):
    (path := tmp_path / "pipes.csv").write_bytes(b"old")

    def read():
        path.write_bytes(b"new")
        return path.read_bytes()

    assert read_and_hash([path], read) == (b"new", [(path, sha256(b"new"))])
    with pytest.raises(pipeplan.InputError, match=r"pipes\.csv keeps changing"):
        read_and_hash([path], lambda: save(path))


@pytest.mark.parametrize(
    ("old", "new", "assumed"),
    [
        (
            "repair = 3000",
            "repair = 3000  # assumed",
            "assumed prices, not on yours (costs.repair)",
        ),
        ("[[model.given]]\nshape", "# ASSUMED\n[[model.given]]\nshape", "an assumed failure model"),
    ],
)
def test_one_warning_heads_the_app_terminal_report_and_workbook(
    small_case, tmp_path, edit, old, new, assumed
):
    edit(small_case / "case.toml", old, new)
    warning = case_state(CaseFolder(small_case / "case.toml"))["illustration"]
    assert warning.startswith("For illustration only") and assumed in warning
    run = pipeplan.run(small_case, workers=1)
    texts = tops(run, tmp_path / "out")
    review = pipeplan.review(small_case, tmp_path / "out" / "programme.xlsx", workers=1)
    texts += [" ".join(str(one).split())[:300] for one in (review, run.explain("A"))]
    assert all(warning in text for text in texts)


@pytest.mark.parametrize(
    ("old", "new", "keys"),
    [
        ("annual = 15_000", "annual = 15_000  # assumed", {}),
        ("repair = 3000", "repair = 3000  # ASSUMED: but changed since it was drafted", {}),
        ("repair = 3000", "repair = 3000  # was assumed", {}),
        ("repair = 3000", "repair = 3000  # assumed", {"costs.repair": 3100}),
        ("[[model.given]]\nshape", "# ASSUMED\n[[model.given]]\nshape", {"model.assumed": False}),
    ],
)
def test_a_choice_or_a_settled_figure_makes_no_illustration(small_case, edit, old, new, keys):
    edit(small_case / "case.toml", old, new)
    assert illustration(load_case(small_case, overrides=keys)) == ([], "", "")


def test_the_example_is_an_illustration(tmp_path):
    pipeplan.example("town", tmp_path)
    assert {"costs.renewal_per_m", "costs.consumers"} < set(illustration(load_case(tmp_path)).keys)

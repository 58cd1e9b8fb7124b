"""The manual's examples run, its links lead somewhere, and its references are complete.

For speed, commands run in this process, a generated town of 300 pipes stands in for `cases/town`,
and each case is cut to three years and a loose gap. So the examples are shown to work, but not
on the shipped town, which test_install.py plans.
"""

import dataclasses
import inspect
import re
import shlex
import shutil
import tomllib
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from markdown_it import MarkdownIt

import pipeplan
from docs import case_reference
from pipeplan.api import example as examples
from pipeplan.case import Case

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("cases/*/*.md"))]
NOT_RUN = re.compile(
    r"^(make|pip|git|python3? -m (venv|pip|benchmarks)|\.|source|dask) |--scheduler|cases/kitchener"
    r"|^python start.py|^pipeplan app"
)
"""Installing, serving, benchmarks, and what needs a cluster or data that are not shipped."""


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def tokens(page):
    return MarkdownIt().enable("table").parse(read(page))


def blocks(page, *languages):
    return [(t.info, t.content) for t in tokens(page) if t.type == "fence" and t.info in languages]


def each_page(*languages):
    pages = [page for page in PAGES if not languages or blocks(page, *languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda p: p.relative_to(ROOT).as_posix())


def shorten(case):
    text = case.read_text(encoding="utf-8")
    if "[plan]" not in text:
        text = re.sub(r"(?m)^years = \d+", "years = 3", text) + "\n[plan]\ngap = 0.1\n"
        case.write_text(text, encoding="utf-8")


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "cases"
    shutil.copytree(ROOT / "cases", folder, ignore=shutil.ignore_patterns("town", "kitchener"))
    shorten(pipeplan.example("town", folder / "town", pipes=300) / "case.toml")
    return folder


@each_page("sh", "python")
def test_the_examples_run(page, cases, cli, tmp_path, monkeypatch):
    """A page's blocks run in order. A TOML block headed "# Add to FILE" is added to that file."""
    monkeypatch.setattr(examples, "CASES", shutil.copytree(cases, tmp_path / "cases"))
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    names = {}
    for language, code in blocks(page, "sh", "python", "toml"):
        if language == "python":
            exec(compile(code, str(page), "exec"), names)
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                if (words := shlex.split(line, comments=True)) and not NOT_RUN.search(line):
                    assert words[0] == "pipeplan", f"{line}: neither run nor listed in NOT_RUN"
                    finished = cli(*words[1:])
                    assert finished.code == 0, f"{line}\n{finished.err}"
                    for case in tmp_path.glob("*/case.toml"):
                        shorten(case)
        elif target := re.match(r"# Add to (\S+)", code):
            with Path(target[1]).open("a", encoding="utf-8") as file:
                file.write("\n" + code)


@each_page("toml")
def test_case_fragments_fit_the_schema(page):
    for _, code in blocks(page, "toml"):
        for scenario in Case.model_validate(tomllib.loads(code)).scenarios.values():
            Case.model_validate(scenario)


@cache
def anchors(page):
    parsed = tokens(page)
    titles = (parsed[n + 1].content for n, t in enumerate(parsed) if t.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    inline = (child for token in tokens(page) for child in token.children or ())
    found = {child.attrs.get("href") or child.attrs.get("src") for child in inline}
    return sorted(link for link in found if link and "://" not in link)


@each_page()
def test_links_lead_somewhere(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    assert {index.parent / link for link in links(index)} == set(index.parent.glob("*/*.md"))


def test_the_case_reference_is_up_to_date():
    assert read("docs/reference/case-file.md") == case_reference.page(), (
        "run python -m docs.case_reference"
    )


def test_every_file_and_column_of_a_run_is_documented(cases, tmp_path):
    (tmp_path / "last.csv").write_text("id,year\nP7,2028\n")
    keys = {
        "finance.water_price": {"current": 2, "volume": 1e6},
        "replan.previous": str(tmp_path / "last.csv"),
    }
    result = pipeplan.run(cases / "town", overrides=keys, workers=1)
    page = read("docs/reference/results.md")
    parts = dict(re.findall(r"(?ms)^## `(\S+)`$(.*?)(?=^## |\Z)", page))
    for path in result.write(tmp_path / "out").iterdir():
        assert f"`{path.name}`" in page
        if path.suffix in (".csv", ".json"):
            names = result.summary if path.suffix == ".json" else pd.read_csv(path, nrows=0)
            written = {re.sub(r"^(deprived|affected)_.*", r"\1_<kind>", name) for name in names}
            first_cells = "".join(re.findall(r"(?m)^\|[^|]*", parts[path.name]))
            assert written == set(re.findall(r"`(\S+)`", first_cells)), path.name


@pytest.mark.parametrize("name", pipeplan.__all__)
def test_the_api_is_documented(name):
    page, thing = read("docs/reference/api.md"), getattr(pipeplan, name)
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        bare = [
            p.replace(annotation=p.empty, default=p.empty) for p in signature.parameters.values()
        ]
        assert f"`{name}{inspect.Signature(bare)}`" in page
    elif dataclasses.is_dataclass(thing):
        row = re.search(rf"(?m)^\| `{name}` .*", page)[0]
        public = {field.name for field in dataclasses.fields(thing) if field.name[0] != "_"}
        assert public <= set(re.findall(r"`(\w+)`", row))
    else:
        assert f"`{name}`" in page

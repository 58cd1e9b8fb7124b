"""All that a program may rely on in pipeplan, as a set of one-line facts.

To freeze a release, copy a case into a new folder here, and with that release installed run
`python tests/releases/surface.py FOLDER`. It uses the supported API alone, and the case's schema.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyogrio

import pipeplan
from pipeplan.case import Case
from pipeplan.cli import main

KINDS = ["blend", "leyp", "weibull", "nhpp", "shamir_howard", "general"]
QUICK = {"years": 3, "plan.gap": 0.1, "model.kind": "leyp", "analysis.simulations": 100}


def signature_facts(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values(), start=1):
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} in place {place}"
        yield f"{name} takes {parameter.name} by name"
        if parameter.default is parameter.empty:
            yield f"{name} needs {parameter.name}"
        else:
            default = getattr(parameter.default, "__name__", parameter.default)
            yield f"{name} defaults {parameter.name} to {default!r}"


def api_facts():
    for name in pipeplan.__all__:
        yield f"{name} exists"
        thing = getattr(pipeplan, name)
        if inspect.isfunction(thing):
            yield from signature_facts(name, thing)
        elif inspect.isclass(thing) and issubclass(thing, Exception):
            yield f"{name} is an exception"
        elif inspect.isclass(thing):
            for method, function in inspect.getmembers(thing, inspect.isfunction):
                if not method.startswith("_"):
                    yield from signature_facts(f"{name}.{method}", function)


def help_text(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return text.getvalue()


def command_facts():
    top = help_text()
    for command in ["", *re.findall(r"(?m)^  (\w+)", top.partition("Commands:")[2])]:
        text = help_text(command) if command else top
        name = f"pipeplan {command}".strip()
        for flag, value in re.findall(r"(?m)^  (--[\w-]+)( \S+)?", text):
            yield f"{name} takes {flag}{' with a value' if value else ''}"
        arguments = re.search(r"(?s)Arguments:\n(.*?)\n\n", text)
        for place, entry in enumerate(re.split(r"\n(?=  \S)", arguments[1]) if arguments else []):
            yield f"{name} takes argument {place + 1}"
            if "required]" in entry:
                yield f"{name} needs argument {place + 1}"


def key_facts():
    schema = Case.model_json_schema()

    def walk(node, key):
        if "$ref" in node:
            yield from walk(schema["$defs"][node["$ref"].rpartition("/")[2]], key)
        for option in node.get("anyOf", ()):
            yield from walk(option, key)
        for value in node.get("enum", [node["const"]] if "const" in node else []):
            yield f"case key {key} may be {value!r}"
        if isinstance(node.get("default"), str | int | float):
            yield f"case key {key} defaults to {node['default']!r}"
        for inner in (node.get("items"), node.get("additionalProperties")):
            if isinstance(inner, dict):
                yield from walk(inner, key)
        for name, inner in node.get("properties", {}).items():
            yield f"case key {(path := f'{key}.{name}'.lstrip('.'))} exists"
            yield from walk(inner, path)

    return walk(schema, "")


def json_keys(value, path=""):
    """A model's parameters are left out: their names come from the data."""
    if isinstance(value, list):
        for inner in value:
            yield from json_keys(inner, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith(("parameters", "inputs", "overrides")):
        for name, inner in value.items():
            yield (key := f"{path}.{name}".lstrip("."))
            yield from json_keys(inner, key)


def file_facts(command, folder):
    for path in (path for path in folder.iterdir() if path.is_file()):
        name, parts = f"{command} writes {path.name}", []
        if path.suffix == ".csv":
            parts = pd.read_csv(path, nrows=0).columns
        elif path.suffix == ".json" and path.name != "model.json":
            parts = json_keys(json.loads(path.read_text(encoding="utf-8")))
        elif path.suffix == ".xlsx":
            parts = [sheet for sheet in openpyxl.load_workbook(path).sheetnames if sheet.isalpha()]
        elif path.suffix == ".gpkg":
            parts = pyogrio.read_info(path, layer="pipes")["fields"]
        yield name
        yield from (f"{name} with {part}" for part in parts)


def attribute_facts(result):
    names = [field.name for field in dataclasses.fields(result)] + dir(type(result))
    for attribute in (name for name in names if not name.startswith("_")):
        value, name = getattr(result, attribute), f"{type(result).__name__}.{attribute}"
        yield f"{name} exists"
        if isinstance(value, pd.DataFrame):
            yield from (f"{name} has column {column}" for column in value.columns)


def result_facts(release, scratch):
    case = shutil.copytree(release / "town", scratch / "town")
    replanned = {
        "replan.previous": str(release / "programme.csv"),
        "finance.water_price": {"current": 2, "volume": 1e6},
    }
    local = {"overrides": QUICK, "workers": 1}
    run = pipeplan.run(case, overrides=QUICK | replanned, workers=1)
    results = {
        "init": pipeplan.init(case / "pipes.csv", case / "failures.csv"),
        "check": pipeplan.check(case),
        "forecast": pipeplan.forecast(case),
        "criticality": pipeplan.criticality(case, workers=1),
        "run": run,
        "compare": pipeplan.compare(case, scenarios=["tight"], **local),
        "frontier": pipeplan.frontier(
            case, overrides=QUICK | {"analysis.budgets": [2e4, 6e4]}, workers=1
        ),
        "sensitivity": pipeplan.sensitivity(case, **local),
        "outlook": pipeplan.outlook(case, **local),
    }
    for command, result in results.items():
        result.write(scratch / command)
        yield from attribute_facts(result)
        yield from file_facts(command, scratch / command)
    yield from attribute_facts(run.explain("P2"))
    yield from (f"RunResult.policy has column {column}" for column in run.policy("P2").columns)


def surface(release, scratch):
    return {*api_facts(), *command_facts(), *key_facts(), *result_facts(release, scratch)}


def freeze(release, scratch):
    """Store what a user of the release would have: a programme, a drafted case, saved models."""
    town = release / "town"
    pipeplan.run(town, overrides={"plan.objective": "failures"}).write(scratch / "stored")
    shutil.copy(scratch / "stored" / "programme.csv", release)
    drafted = shutil.copytree(town, scratch / "drafted", ignore=shutil.ignore_patterns("*.toml"))
    pipeplan.init(drafted / "pipes.csv", drafted / "failures.csv").write(drafted)
    shutil.copy(drafted / "case.toml", town / "drafted.toml")
    (release / "models").mkdir(exist_ok=True)
    expected = {}
    for kind in KINDS:
        forecast = pipeplan.forecast(town, overrides={"model.kind": kind, "model.cutoffs": []})
        forecast.write(scratch / kind)
        shutil.copy(scratch / kind / "model.json", release / "models" / f"{kind}.json")
        expected[kind] = forecast.forecast.groupby("id")["expected_failures"].sum()
    pd.DataFrame(expected).to_csv(release / "models" / "forecasts.csv", float_format="%.7g")
    facts = sorted(surface(release, scratch))
    (release / "surface.txt").write_text("\n".join(facts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        freeze(Path(sys.argv[1]).resolve(), Path(temporary))

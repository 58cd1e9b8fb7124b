"""All that a program may rely on in pipeplan, as a set of one-line facts.

It uses the supported API, the case's schema and the app's routes, so that it runs on a release as
on today's code. Results are always those of the first release's town, so one pass serves them all.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pyogrio
from fastapi.testclient import TestClient

import pipeplan
from pipeplan.app.routes import make_app
from pipeplan.app.storage.shelf import Shelf
from pipeplan.app.views.table import VIEWS
from pipeplan.case import Case
from pipeplan.cli import main

RELEASES = [Path(__file__).parent / name for name in ("f9c2a7a", "13147b9")]
"""The oldest first."""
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


def app_on(case):
    """A client of the app, within this process. It can do all but start a job."""
    return TestClient(make_app(Shelf.of(case), None))


def route_facts(case):
    client = app_on(case)
    schema = client.app.openapi()

    def fields(node, prefix=""):
        if "$ref" in node:
            node = schema["components"]["schemas"][node["$ref"].rpartition("/")[2]]
        for name, inner in node.get("properties", {}).items():
            yield prefix + name, name in node.get("required", ()), inner
            yield from fields(inner.get("items", inner), f"{prefix}{name}.")

    for path, methods in schema["paths"].items():
        for method, route in methods.items():
            name = f"route {method.upper()} {path}"
            yield f"{name} exists"
            body = route.get("requestBody", {}).get("content", {}).get("application/json", {})
            taken = [(p["name"], p["required"], p["schema"]) for p in route.get("parameters", ())]
            for field, is_needed, node in [*taken, *fields(body.get("schema", {}))]:
                yield f"{name} takes {field}"
                yield from (f"{name} takes {field} = {value!r}" for value in node.get("enum", ()))
                if is_needed:
                    yield f"{name} needs {field}"
    yield from (f"the app has the job {kind}" for kind in VIEWS)
    for route, path in {"/cases": "/cases", "/cases/{case}": f"/cases/{case.name}"}.items():
        yield from (f"route GET {route} answers {key}" for key in client.get(path).json())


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
            parts = [
                field if layer == "pipes" else f"{field} in the layer {layer}"
                for layer, _ in pyogrio.list_layers(path)
                for field in pyogrio.read_info(path, layer=layer)["fields"]
            ]
        yield name
        yield from (f"{name} with {part}" for part in parts)


def attribute_facts(result):
    names = [field.name for field in dataclasses.fields(result)] + dir(type(result))
    for attribute in (name for name in names if not name.startswith("_")):
        value, name = getattr(result, attribute), f"{type(result).__name__}.{attribute}"
        yield f"{name} exists"
        if isinstance(value, pd.DataFrame):
            yield from (f"{name} has column {column}" for column in value.columns)


def result_facts(case, scratch):
    replanned = {
        "replan.previous": str(RELEASES[0] / "programme.csv"),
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
        "priorities": pipeplan.priorities(case, **local),
        "replay": pipeplan.replay(case, starts=[2020], **local),
        "review": pipeplan.review(case, RELEASES[1] / "programme.xlsx", workers=1),
    }
    for command, result in results.items():
        result.write(scratch / command)
        yield from attribute_facts(result)
        yield from file_facts(command, scratch / command)
    yield from attribute_facts(run.explain("P2"))
    yield from attribute_facts(run.explain("Elm Street"))
    yield from attribute_facts(pipeplan.load(case, **local).sketch())
    yield from (f"RunResult.policy has column {column}" for column in run.policy("P2").columns)


def surface(scratch):
    case = shutil.copytree(RELEASES[0] / "town", scratch / "town")
    declared = {*api_facts(), *command_facts(), *key_facts(), *route_facts(case)}
    return {*declared, *result_facts(case, scratch)}


def stored_facts(release):
    """A release's `surface.txt` holds what it added to those before it, and all that it needs."""
    return set((release / "surface.txt").read_text(encoding="utf-8").splitlines())

"""What the page can ask. A user's mistake is an answer like another: `{"problems": [...]}`."""

import json
import re
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Depends, FastAPI, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.requests import ClientDisconnect

import pipeplan
from pipeplan.app import page
from pipeplan.app.job import PLANNING, STUDIES, VIEW, Job, answers_of
from pipeplan.app.state import case_language, case_state, revision
from pipeplan.app.storage import changes, rounds, scenarios, uploads
from pipeplan.app.storage.editing import edited, value_at
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.storage.history import write_whole
from pipeplan.app.storage.shelf import Shelf
from pipeplan.app.work.task_manager import Command, TaskManager
from pipeplan.case.text import read_text
from pipeplan.errors import InputError, os_reason
from pipeplan.language import ENGLISH, speak, speaking, spoken, tr
from pipeplan.writing.report import render

_REPORT_POLICY = "sandbox allow-scripts allow-modals; frame-ancestors 'self'"
Answer = dict[str, Any]
Field = Body(embed=True)
routes = APIRouter()


async def _folder(request: Request, case: str) -> CaseFolder:
    """The rest of the request is in the case's language."""
    folder: CaseFolder = request.app.state.shelf.open(case)
    speak(case_language(folder))
    return folder


Folder = Annotated[CaseFolder, Depends(_folder)]


def make_app(shelf: Shelf, tasks: TaskManager) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.shelf, app.state.tasks = shelf, tasks
    app.include_router(routes)
    app.add_exception_handler(InputError, _refused)
    app.add_exception_handler(OSError, _refused)
    app.add_exception_handler(ClientDisconnect, lambda *_: Response(status_code=400))
    return app


async def _refused(_: Request, error: Exception) -> Response:
    if isinstance(error, InputError):
        return JSONResponse({"problems": error.problems})
    problem = tr(
        "The case folder cannot be read or written ({fault}). Close any of its files that are "
        "open, or free some space.",
        fault=os_reason(error) if isinstance(error, OSError) else error,
    )
    return JSONResponse({"problems": [problem]})


@routes.get("/")
def index(request: Request, case: str = "") -> Response:
    shelf: Shelf = request.app.state.shelf
    folder = shelf.only or (shelf.open(case) if case in shelf.names() else None)
    with speaking(case_language(folder) if folder else spoken()):
        return HTMLResponse(page.html(spoken()))


@routes.get("/app.js")
def script() -> Response:
    return Response('import "/scripts/app/static/main.js";', media_type="text/javascript")


@routes.get("/scripts/{path:path}")
def module(path: str) -> Response:
    if path not in page.scripts():
        raise HTTPException(404)
    return Response(page.scripts()[path], media_type="text/javascript")


@routes.get("/plotly.js")
def plotly() -> Response:
    return Response(render.plotly_script(), media_type="text/javascript")


@routes.get("/app.css")
def style() -> Response:
    return Response(page.style(), media_type="text/css")


@routes.get("/cases")
def cases(request: Request) -> Answer:
    shelf: Shelf = request.app.state.shelf
    return {"names": shelf.names(), "path": str(shelf.path), "is_fixed": bool(shelf.only)}


@routes.post("/cases")
def add_case(request: Request, name: Annotated[str, Field]) -> Answer:
    return {"name": request.app.state.shelf.add(name.strip()).path.name}


@routes.get("/cases/{case}")
def state(folder: Folder, seen: str = "") -> Answer:
    return {} if seen == revision(folder) else case_state(folder)


@routes.post("/cases/{case}/example")
def example(folder: Folder) -> Answer:
    language = spoken()
    pipeplan.example("town", folder.path)
    if language != ENGLISH:
        text = edited(folder.text(), ["name"], tr("Synthetic town"))
        write_whole(folder.file, edited(text, ["language"], language).encode())
    return case_state(folder)


@routes.post("/cases/{case}/copy")
def copy_case(request: Request, folder: Folder, name: Annotated[str, Field]) -> Answer:
    return _named(request.app.state.shelf.copy(folder, name.strip()))


@routes.post("/cases/{case}/rename")
def rename_case(request: Request, folder: Folder, name: Annotated[str, Field]) -> Answer:
    return _named(_released(request, folder).rename(folder, name.strip()))


@routes.delete("/cases/{case}")
def delete_case(request: Request, folder: Folder) -> Answer:
    return {"path": str(_released(request, folder).delete(folder))}


def _released(request: Request, folder: CaseFolder) -> Shelf:
    """The shelf, once the folder is free to move."""
    shelf: Shelf = request.app.state.shelf
    shelf.check_changeable()
    request.app.state.tasks.release(folder)
    return shelf


def _named(folder: CaseFolder) -> Answer:
    """The name on the results follows the folder's."""
    with suppress(InputError):
        if folder.keys().get("name"):
            folder.change(lambda text: edited(text, ["name"], folder.path.name))
    return {"name": folder.path.name}


@routes.put("/cases/{case}/files/{name}")
async def upload(request: Request, folder: Folder, name: str, gesture: str = "") -> Answer:
    """A case file replaces the case's text. Either can be undone."""
    uploads.check_upload(folder.path, name, int(request.headers.get("content-length", 0)))
    folder.inside(uploads.REPLACED)
    earlier = None
    async with uploads.received(name, request.stream(), folder.own("")) as file:
        if file.suffix.lower() == ".toml":
            await run_in_threadpool(folder.replace, read_text(file), gesture)
        else:
            earlier = await run_in_threadpool(folder.add_file, file, gesture)
    return {**await run_in_threadpool(case_state, folder), "earlier": earlier}


@routes.delete("/cases/{case}/files/{name}")
def remove_file(folder: Folder, name: str) -> Answer:
    folder.remove_file(name)
    return case_state(folder)


@routes.post("/cases/{case}/draft")
def change_draft(folder: Folder, keys: Annotated[dict[str, Any], Field]) -> Answer:
    folder.change_draft(keys)
    return case_state(folder)


@routes.post("/cases/{case}/keys")
def change_keys(
    folder: Folder,
    keys: list[changes.KeyChange],
    amend: Annotated[bool, Field] = False,
    gesture: Annotated[str, Field] = "",
) -> Answer:
    chosen = {
        ".".join(one.key): one.value or "" for one in keys if one.key[0] in ("pipes", "failures")
    }
    folder.change(partial(changes.with_changes, keys), amend=amend, gesture=gesture, chosen=chosen)
    return case_state(folder)


@routes.post("/cases/{case}/text")
def change_text(
    folder: Folder,
    text: Annotated[str, Field],
    seen: Annotated[str, Field],
    gesture: Annotated[str, Field] = "",
) -> Answer:
    """The whole case file. It is first written this way, with `seen` empty."""

    def new_text(present: str) -> str:
        if present != seen:
            raise InputError(tr("The case has just been changed elsewhere. Look at it again."))
        return text

    folder.change(new_text, gesture=gesture)
    return case_state(folder)


@routes.post("/cases/{case}/scenarios/{verb}")
def scenario(folder: Folder, verb: Literal["keep", "adopt"], name: Annotated[str, Field]) -> Answer:
    change = scenarios.with_scenario_kept if verb == "keep" else scenarios.with_scenario_adopted
    folder.change(partial(change, name))
    return case_state(folder)


@routes.post("/cases/{case}/rounds/adopt")
def adopt_plan(folder: Folder) -> Answer:
    """The files that the job `handover` wrote for the case as it now stands."""
    results = Job.of("handover", folder, {}).answer
    if not (results / VIEW).is_file():
        raise InputError(tr("The case has just been changed elsewhere. Look at it again."))
    rounds.adopt(folder, results, json.loads((results / "summary.json").read_bytes())["start_year"])
    return case_state(folder)


@routes.post("/cases/{case}/rounds/next")
def next_round(folder: Folder) -> Answer:
    if not (plans := rounds.adopted_plans(folder)):
        raise InputError(tr("Adopt a plan first."))
    folder.change(partial(rounds.with_next_round, max(plans)))
    return case_state(folder)


@routes.post("/cases/{case}/rounds/register")
def register(folder: Folder, entry: rounds.RegisterEntry) -> Answer:
    keys = folder.keys()
    state = rounds.round_state(folder, keys)
    if entry.job not in [job["job"] for job in state["jobs"]]:
        raise InputError(tr("The case has just been changed elsewhere. Look at it again."))
    rounds.enter(folder, state["previous"], entry)
    if value_at(keys, ("replan", "built")) != state["register"]:
        folder.change(lambda text: edited(text, ["replan", "built"], state["register"]))
    return case_state(folder)


@routes.post("/cases/{case}/history/{verb}")
def step(folder: Folder, verb: Literal["undo", "redo"]) -> Answer:
    folder.step(back=verb == "undo")
    return case_state(folder)


@routes.post("/cases/{case}/jobs/{kind}")
def job(
    request: Request,
    folder: Folder,
    kind: str,
    wish: Annotated[Command, Field],
    asked: Annotated[dict[str, Any], Field],
    sketches: Annotated[int, Field] = 0,
) -> Answer:
    if kind not in (*PLANNING, *STUDIES):
        raise HTTPException(404)
    return request.app.state.tasks.ask(Job.of(kind, folder, asked), wish, sketches)


@routes.get("/cases/{case}/answers/{answer}/{name}")
def answer_file(folder: Folder, answer: str, name: str, save: bool = False) -> Response:
    """A report is shown in a sandbox, from which it cannot reach the app."""
    is_plain = re.fullmatch(r"\w+-\w+", answer) and re.fullmatch(r"\w[\w.-]*", name)
    path = answers_of(folder) / answer / name
    if not (is_plain and folder.inside(str(path)).is_file()):
        raise HTTPException(404)
    policy = {"Content-Security-Policy": _REPORT_POLICY}
    return FileResponse(path, headers=policy, filename=_titled(folder, name) if save else None)


def _titled(folder: CaseFolder, file: str) -> str:
    """Such as "Northtown - report.html"."""
    title = folder.path.name
    with suppress(InputError):
        title = str(folder.keys().get("name") or title)
    plain = re.sub(r'[\x00-\x1f<>:"/\\|?*]+', " ", title)[:80].strip(". ")
    return f"{plain} - {file}"

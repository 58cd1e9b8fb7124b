import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect
from starlette.testclient import TestClient

from pipeplan.app.routes import make_app
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.storage.shelf import Shelf

ROOT = Path(__file__).parents[3]


class Server:
    """`pipeplan app` on one case, or on the user's documents, as a user starts it."""

    def __init__(self, case):
        command = [sys.executable, "-m", "pipeplan", "app", *filter(None, [case]), "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT)
        self.address = self.process.stdout.readline().strip()
        self.origin = self.address.partition("/?")[0]
        self.client = httpx.Client(base_url=self.origin, timeout=60, trust_env=False)
        self.client.get(self.address).raise_for_status()
        self.case = case and f"/cases/{case.name}"

    def post(self, path, **body):
        return self.client.post(self.case + path, json=body).raise_for_status().json()

    def state(self):
        return self.client.get(self.case).json()

    def set(self, key, value):
        seen = self.state()["keys"]
        for name in key.split("."):
            seen = (seen or {}).get(name)
        return self.post("/keys", keys=[{"key": key.split("."), "value": value, "seen": seen}])

    def job(self, kind, wish="start", **asked):
        return self.post(f"/jobs/{kind}", wish=wish, asked=asked)

    def until(self, test, kind, **asked):
        for _ in range(2400):
            if test(status := self.job(kind, **asked)):
                return status
            time.sleep(0.05)
        raise TimeoutError(status)

    def view(self, kind, **asked):
        ended = self.until(lambda one: one["state"] in ("done", "failed"), kind, **asked)
        assert ended["state"] == "done", ended
        return self.client.get(f"{self.case}/answers/{ended['answer']}/view.json").json()

    def kill(self):
        self.client.close()
        with self.process:
            self.process.kill()


@pytest.fixture(scope="module")
def serve():
    servers = []

    def start(case):
        servers.append(Server(case))
        return servers[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LOKY_MAX_CPU_COUNT", "1")
        yield start
    for server in servers:
        server.kill()


class Routes(Server):
    """The routes on one case, within this process. It can do all but start a job."""

    def __init__(self, case):
        self.client, self.case = TestClient(make_app(Shelf.of(case), None)), f"/cases/{case.name}"
        self.folder = CaseFolder(case / "case.toml")

    def drop(self, name, text, gesture=""):
        address = f"{self.case}/files/{name}?gesture={gesture}"
        return self.client.put(address, content=text.encode()).json()

    def remove(self, name):
        return self.client.delete(f"{self.case}/files/{name}").json()


@pytest.fixture
def routes():
    return Routes


@pytest.fixture
def visit(browser):
    """Any console error, dialog or request to another address fails the test."""
    contexts, faults = [], []
    expect.set_options(timeout=120_000)

    def opened(server, locale="en-GB"):
        contexts.append(context := browser.new_context(locale=locale))
        context.set_default_timeout(120_000)
        context.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        context.on("request", lambda r: r.url.startswith(server.origin) or faults.append(r.url))
        page = context.new_page()
        page.goto(server.address)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not faults

import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest

ROOT = Path(__file__).parents[3]


class Server:
    """`pipeplan app` on one case, as a user starts it."""

    def __init__(self, case):
        command = [sys.executable, "-m", "pipeplan", "app", case, "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT)
        self.address = self.process.stdout.readline().strip()
        self.origin = self.address.partition("/?")[0]
        self.client = httpx.Client(base_url=self.origin, timeout=60, trust_env=False)
        self.client.get(self.address).raise_for_status()
        self.case = f"/cases/{case.name}"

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

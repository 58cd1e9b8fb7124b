"""The app answers its own page alone, and keeps to its case folder."""

import asyncio
import re
import socket
from contextlib import suppress

import httpx
import pytest

from pipeplan.app.routes import routes
from pipeplan.app.storage import uploads
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.storage.shelf import Shelf
from pipeplan.errors import InputError

ROUTES = [(min(one.methods), re.sub(r"\{\w+\}", "case", one.path)) for one in routes.routes]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("app") / "case"


@pytest.fixture(scope="module")
def server(serve, folder):
    return serve(folder)


def test_the_address_is_local_and_sets_a_cookie_that_scripts_cannot_read(server):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{40,}", server.address)
    page = server.client.get(server.address)
    assert "HttpOnly; SameSite=Strict" in page.headers["set-cookie"]
    assert "script-src 'self';" in page.headers["content-security-policy"]
    assert server.client.get("/cases").json()["names"] == ["case"]


def test_every_route_needs_the_token(server):
    assert ("GET", "/") in ROUTES
    wrong = {"Cookie": f"pipeplan-{server.origin.rpartition(':')[2]}=guess"}
    with httpx.Client(base_url=server.origin, trust_env=False) as stranger:
        for method, path in [*ROUTES, ("GET", "/docs"), ("GET", "/openapi.json")]:
            for more in ({}, {"params": {"token": "guessé"}}, {"headers": wrong}):
                answer = stranger.request(method, path, **more)
                assert (answer.status_code, answer.cookies) == (403, httpx.Cookies()), path


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "planner.example"},
        {"Origin": "http://planner.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_the_cookie_is_not_enough_from_another_page(server, headers):
    assert {server.client.request(*one, headers=headers).status_code for one in ROUTES} == {403}


@pytest.mark.parametrize(
    "name", ["..%5Cout.csv", "C:out.csv", ".hidden.csv", "nul.csv", "run.py", "a%00.csv", "é" * 90]
)
def test_an_upload_needs_a_plain_name_of_a_known_kind(server, folder, name):
    assert server.client.put(f"{server.case}/files/{name}", content=b"x").json()["problems"]
    assert not [
        path for path in folder.parent.rglob("*") if path.is_file() and path.stat().st_size == 1
    ]


def test_a_file_that_is_replaced_is_kept(server, folder):
    for content in (b"old", b"new", b"new"):
        server.client.put(f"{server.case}/files/Conduites 2020.csv", content=content)
    assert (folder / "Conduites 2020.csv").read_bytes() == b"new"
    assert [path.read_bytes() for path in folder.glob("replaced/*/*")] == [b"old"]
    assert server.state()["draft"] == {"pipes.file": "Conduites 2020.csv"}


def test_an_upload_past_the_limit_leaves_nothing(tmp_path, monkeypatch):
    async def chunks():
        for _ in range(2):
            yield b"x" * 600

    async def receive():
        async with uploads.received("big.csv", chunks(), tmp_path) as file:
            return file.stat().st_size

    assert asyncio.run(receive()) == 1200
    monkeypatch.setattr(uploads, "MOST_BYTES", 1000)
    with pytest.raises(InputError, match="past the app's limit"):
        uploads.check_upload(tmp_path, "big.csv", 1001)
    with pytest.raises(InputError, match="past the app's limit"):  # its length was not told
        asyncio.run(receive())
    assert not list(tmp_path.iterdir())


def test_a_request_of_untold_size_is_refused(server):
    assert server.client.post(f"{server.case}/text", content=iter([b"{}"])).status_code == 413


def test_only_an_answer_can_be_fetched(server, folder):
    (folder / ".pipeplan/answers/plan-1").mkdir(parents=True)
    (folder.parent / "private.txt").write_text("private")
    (folder / ".pipeplan/answers/plan-1/link.txt").symlink_to(folder.parent / "private.txt")
    for path in ("plan-1/link.txt", "%2E%2E/draft.json", "plan-1/..%2F..%2Fdraft.json"):
        answer = server.client.get(f"{server.case}/answers/{path}")
        assert answer.status_code == 404 or answer.json()["problems"]


@pytest.mark.parametrize(
    "keys",
    [
        'pipes.file = "../private.csv"',
        'pipes.file = "link.csv"',
        'failures.file = ["pipes.csv", "../*.csv"]',
        'failures.file = "logs"',
        'pipes.join = [{ file = "../private.csv" }]',
        'costs.renewal_per_m = "../private.csv"',
        'network.valves = "../private.csv"',
        'scenarios.other.model.file = "../private.csv"',
    ],
)
def test_a_case_may_name_no_file_outside_its_folder(tmp_path, keys):
    (tmp_path / "private.csv").write_text("id\n")
    (tmp_path / "case/logs").mkdir(parents=True)
    for link in ("link.csv", "logs/2020.csv"):
        with suppress(OSError):
            (tmp_path / "case" / link).symlink_to(tmp_path / "private.csv")
    if ".." not in keys and not (tmp_path / "case/link.csv").is_symlink():
        pytest.skip("this account or this system makes no symbolic links")
    folder = CaseFolder(tmp_path.resolve() / "case/case.toml")
    folder.change(lambda _: 'pipes.file = "pipes.csv"')
    with pytest.raises(InputError, match="is outside the case folder"):
        folder.change(lambda _: keys)
    assert folder.text() == 'pipes.file = "pipes.csv"'


def test_each_new_case_gets_a_folder_of_its_own(tmp_path):
    shelf = Shelf(tmp_path.resolve() / "cases")
    assert [shelf.add("Réseau").path.name for _ in range(2)] == ["Réseau", "Réseau 2"]
    for act in (shelf.add, shelf.open):
        with pytest.raises(InputError):
            act("..")


def test_a_port_in_use_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        finished = cli("app", "new", "--no-browser", "--port", taken.getsockname()[1])
    assert finished.code == 2 and "Choose another" in finished.err

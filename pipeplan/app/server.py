"""Starting the app."""

import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn

from pipeplan.app.guard import HOST, Guard
from pipeplan.app.routes import make_app
from pipeplan.app.state import case_language
from pipeplan.app.storage.shelf import Shelf
from pipeplan.app.work.task_manager import TaskManager
from pipeplan.errors import InputError, os_reason
from pipeplan.language import ENGLISH, speaking, tr


def serve(
    case: Path | None, port: int, *, browser: bool, on_ready: Callable[[str, Path], object]
) -> None:
    """Until Ctrl-C. Port 0 is any that is free. `on_ready` gets the address, and the folder."""
    shelf, tasks, token = Shelf.of(case), TaskManager(), secrets.token_urlsafe(32)
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(
            tr(
                "--port {port}: {fault}. Choose another, or none.",
                port=port,
                fault=os_reason(error),
            )
        ) from None
    port = listener.getsockname()[1]
    config = uvicorn.Config(
        Guard(make_app(shelf, tasks), port, token),
        interface="asgi3",
        log_level="warning",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    address = f"http://{HOST}:{port}/?token={token}"
    try:
        if shelf.only and shelf.only.file.exists():
            with suppress(OSError):  # the page will say that the folder cannot be written
                tasks.warm_up(shelf.only)
        with speaking(case_language(shelf.only) if shelf.only else ENGLISH):
            on_ready(address, shelf.only.path if shelf.only else shelf.path)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    finally:
        tasks.close()
        listener.close()

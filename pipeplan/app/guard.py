"""Who may speak to the app: this computer's browser, holding the token, from the app's own page."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pipeplan.app.page import preferred_language
from pipeplan.language import speaking, tr

HOST = "127.0.0.1"
_MOST_ORDER_BYTES = 25_000_000
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; frame-src 'self'; frame-ancestors 'none'; base-uri 'none'; "
        "form-action 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Guard:
    """It stands before every route, those that do not exist too."""

    app: ASGIApp
    port: int
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request = HTTPConnection(scope)
        cookie = f"pipeplan-{self.port}"  # a browser shares cookies between ports
        in_address = self._is_token(request.query_params.get("token"))
        is_known = in_address or self._is_token(request.cookies.get(cookie))

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if in_address and answer is self.app:
                    headers["Set-Cookie"] = (
                        f"{cookie}={self.token}; HttpOnly; SameSite=Strict; Path=/"
                    )
            await send(message)

        answer: ASGIApp = self.app
        with speaking(preferred_language(request)):
            if not (is_known and self._is_from_here(request, in_address=in_address)):
                refusal = tr("Open the address that pipeplan app printed, with its token.")
                answer = PlainTextResponse(refusal, 403)
            elif scope["method"] != "PUT" and not _is_small(request):
                answer = PlainTextResponse(tr("The request is too large."), 413)
            await answer(scope, receive, send_guarded)

    def _is_token(self, text: str | None) -> bool:
        return secrets.compare_digest((text or "").encode(errors="replace"), self.token.encode())

    def _is_from_here(self, request: HTTPConnection, *, in_address: bool) -> bool:
        """A page on another port gets the cookie sent too, but cannot hide where it is."""
        own, headers = f"{HOST}:{self.port}", request.headers
        is_own_page = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        return (
            headers.getlist("host") == [own]
            and headers.getlist("origin") in ([], [f"http://{own}"])
            and (is_own_page or in_address)
        )


def _is_small(request: HTTPConnection) -> bool:
    """Uploads, which alone are put, count their own bytes."""
    length = request.headers.get("content-length", "0")
    is_told = "transfer-encoding" not in request.headers and length.isdecimal()
    return is_told and int(length) <= _MOST_ORDER_BYTES

"""Letting in only the person who started the server, and only from the page itself."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from runcard.models.checks.sizes import MOST_FILE_BYTES

_FORM_BYTES = 100_000  # What a browser wraps around a file.

# Vue compiles its templates in the page, so it needs eval. Only tiles may come from elsewhere.
_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; img-src 'self' data: blob: {}; "
    "frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
)
_HEADERS = {"referrer-policy": "same-origin", "x-content-type-options": "nosniff"}


class Guard:
    """Middleware that requires the token: once in the address, and after that in a cookie.

    Checking the host stops a site that points its own name at this computer. Checking the origin
    stops any other page, even one on another local port, from using the cookie.
    """

    def __init__(self, app: ASGIApp, port: int, token: str, tiles: str = "") -> None:
        self._headers = _HEADERS | {"content-security-policy": _POLICY.format(tiles)}
        self.app, self._token, self._cookie = app, token, f"runcard-{port}"
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_left, extra = False, dict[str, str]()

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers | extra)
            await send(message)

        async def receive_watching() -> Message:
            nonlocal has_left
            message = await receive()
            has_left |= message["type"] == "http.disconnect"
            return message

        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request, answer = HTTPConnection(scope), self.app
        if refusal := self._refusal(request):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            answer = PlainTextResponse(*refusal)
        elif self._is_token(request.query_params.get("token")):
            # A redirect would lose a strict cookie, if the link was followed from another page.
            extra = {
                "set-cookie": f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
            }
        try:
            return await answer(scope, receive_watching, send_with_headers)
        except RuntimeError:  # Starlette raises one if the browser leaves before the answer.
            if not has_left:
                raise

    def _is_token(self, text: str | None) -> bool:
        return secrets.compare_digest((text or "").encode(), self._token.encode())

    def _refusal(self, request: HTTPConnection) -> tuple[str, int] | None:
        headers = request.headers
        own = f"http://{headers.get('host')}"
        if headers.get("host") not in self._hosts:
            return "Runcard answers only at the address that it printed.", 403
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        has_token = self._is_token(request.query_params.get("token"))
        if headers.get("origin", own) != own or (is_foreign and not has_token):
            return "Runcard answers only its own page.", 403
        if not has_token and not self._is_token(request.cookies.get(self._cookie)):
            return "Open the whole address that runcard serve printed, with its token.", 403
        length = headers.get("content-length", "0")
        if "transfer-encoding" in headers or not length.isdecimal():
            return "An upload must state its length.", 411
        if int(length) > MOST_FILE_BYTES + _FORM_BYTES:
            return f"An upload may be at most {MOST_FILE_BYTES // 10**6} MB.", 413
        return None

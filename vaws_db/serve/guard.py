"""Keeping the app to the one person who started it. Every request passes here first."""

import secrets
from collections.abc import Collection
from dataclasses import dataclass, field

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from vaws_db.serve import limits

LOOPBACK = "127.0.0.1"

_HEADERS = {
    # Vega compiles its expressions, which needs eval. Nothing can be loaded from, or sent to, another address.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


@dataclass(frozen=True)
class Address:
    """Where the app listens, and the secret that lets a browser in."""

    port: int
    token: str = field(default_factory=lambda: secrets.token_urlsafe(32))

    @property
    def hosts(self) -> tuple[str, ...]:
        """The spellings of the Host header. A browser leaves out the port if it is 80."""
        return (f"{LOOPBACK}:{self.port}", *([LOOPBACK] if self.port == 80 else []))

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/?token={self.token}"

    @property
    def cookie(self) -> str:
        """The cookie's name. Browsers share cookies between ports, so two apps must not use one name."""
        return f"vawsdb_{self.port}"

    def admits(self, token: str) -> bool:
        return secrets.compare_digest(token.encode(errors="replace"), self.token.encode())


class Guard:
    """Middleware that answers in the app's place whenever a request must not reach it."""

    def __init__(self, app: ASGIApp, address: Address, static_paths: Collection[str]) -> None:
        self.app = app
        self.static_paths = static_paths  # the only ones that need no token
        self.address = address

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        answer = self._own_answer(Request(scope)) or self.app
        await answer(scope, receive, send_with_headers)

    def _own_answer(self, request: Request) -> Response | None:
        """Return a refusal or the sign-in, or None for a request that may go on."""
        if request.headers.get("host") not in self.address.hosts:
            return _refusal(403, f"This app answers only at {self.address.hosts[0]}.")
        path = request.scope["path"]
        only_reads = request.method in ("GET", "HEAD")
        if only_reads and path in self.static_paths:
            return None
        if only_reads and path == "/" and self.address.admits(request.query_params.get("token", "")):
            return self._sign_in(request)
        if not self.address.admits(request.cookies.get(self.address.cookie, "")):
            return _refusal(403, "Open the whole address that `vawsdb serve` printed, with its token.")
        if not self._is_from_own_page(request, only_reads):
            return _refusal(403, "This request came from another site, and was refused.")
        return None if only_reads else _refuse_size(request)

    def _sign_in(self, request: Request) -> Response:
        """Turn the token into a cookie, and take it out of the address bar."""
        response: Response = RedirectResponse("/", 303)
        if request.headers.get("sec-fetch-site") == "cross-site":
            # The address was clicked in another page, such as a notebook. A redirect would not carry a strict cookie.
            response = PlainTextResponse("Opening vawsdb…", headers={"Refresh": "0; url=/"})
        response.set_cookie(self.address.cookie, self.address.token, httponly=True, samesite="strict")
        return response

    def _is_from_own_page(self, request: Request, only_reads: bool) -> bool:
        """A page on another port of this machine does get the cookie sent, so the cookie alone proves nothing."""
        origin = request.headers.get("origin")
        if origin is not None and origin not in [f"http://{host}" for host in self.address.hosts]:
            return False
        is_followed_link = only_reads and request.headers.get("sec-fetch-dest") == "document"
        return is_followed_link or request.headers.get("sec-fetch-site", "none") in ("same-origin", "none")


def _refusal(status: int, reason: str) -> Response:
    return PlainTextResponse(reason, status)


def _refuse_size(request: Request) -> Response | None:
    """Refuse a body by its declared length, before any of it is read. The server holds a request to that length."""
    if "transfer-encoding" in request.headers:
        return _refusal(411, "A request must state its length.")
    most = limits.most_bytes(request.scope["path"])
    if int(request.headers.get("content-length", 0)) > most:
        return _refusal(413, f"That is more than the limit of {limits.in_words(most)}.")
    return None

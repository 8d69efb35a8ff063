"""Serves the page on 127.0.0.1, from a thread of its own.

The page waits for the next published state, and nothing waits for the page. So a slow page only
sees fewer states. A state follows a decision, so the browser draws while the next is furthest off.
"""

import asyncio
import json
import secrets
import threading
import time
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from aiohttp import web

from myobench.errors import MyobenchError

HOST = "127.0.0.1"
MOST_WAITING_COMMANDS = 16
LONGEST_WAIT_S = 0.15  # for a new state, after which the last one is given again
HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self' data:; connect-src 'self'; frame-ancestors 'none'; base-uri 'none'",
}
ASSETS = {
    "/": ("page.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
}
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class PageServer:
    """Answers only requests to its own address that carry its token.

    Attributes
    ----------
    address
        The page's address with the token, once it is `serving`.
    commands
        The names of the actions that the user has chosen.
    last_asked
        When a page last got the state, by time.monotonic.
    """

    def __init__(self, pictures: Mapping[str, Path]) -> None:
        """`pictures` are by movement."""
        self.address, self.commands, self.last_asked = "", SimpleQueue[str](), 0.0
        self._pictures = pictures
        self._token, self._host = secrets.token_urlsafe(24), ""
        self._loop: asyncio.AbstractEventLoop | None = None
        self._published, self._given = asyncio.Event(), b""
        self.publish({"screen": "waiting"})

    def publish(self, state: dict[str, Any]) -> None:
        """Set what the page shows. It is encoded here, so that a request costs little."""
        self._body = json.dumps(state | {"pictures": list(self._pictures)}).encode()
        if self._loop is not None:
            self._loop.call_soon_threadsafe(self._published.set)

    @property
    def is_delivered(self) -> bool:
        """Whether a page has got the last state."""
        return self._given is self._body

    @contextmanager
    def serving(self, port: int = 0) -> Iterator[None]:
        application = web.Application(middlewares=[self._guard], client_max_size=1024)
        application.add_routes([web.get(path, self._asset) for path in ASSETS])
        application.add_routes([web.get("/state", self._next_state)])
        application.add_routes([web.get("/picture", self._picture)])
        application.add_routes([web.post("/command", self._command)])
        runner = web.AppRunner(application, access_log=None, shutdown_timeout=0.2)
        loop = self._loop = asyncio.new_event_loop()
        thread = threading.Thread(target=loop.run_forever, daemon=True)
        thread.start()
        try:
            asyncio.run_coroutine_threadsafe(self._start(runner, port), loop).result()
            yield
        finally:
            self._loop = None
            asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()

    async def _start(self, runner: web.AppRunner, port: int) -> None:
        await runner.setup()
        try:
            await web.TCPSite(runner, HOST, port).start()
        except (OSError, OverflowError) as error:
            raise MyobenchError(f"--port {port} cannot be used ({error}). Leave it out.") from None
        self._host = f"{HOST}:{runner.addresses[0][1]}"
        self.address = f"http://{self._host}/?token={self._token}"

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        own, token = f"http://{self._host}", request.query.get("token", "")
        if (
            request.headers.get("Host") != self._host
            or request.headers.get("Origin", own) != own
            or not secrets.compare_digest(token.encode(errors="replace"), self._token.encode())
        ):
            raise web.HTTPForbidden(text="Open the whole address that myobench printed.")
        response = await handler(request)
        response.headers.update(HEADERS)
        return response

    async def _asset(self, request: web.Request) -> web.Response:
        name, kind = ASSETS[request.path]
        text = files(__package__).joinpath(name).read_text(encoding="utf-8")
        return web.Response(text=text.replace("$token", self._token), content_type=kind)

    async def _next_state(self, request: web.Request) -> web.Response:
        self._published.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(LONGEST_WAIT_S):
                await self._published.wait()
        self.last_asked, self._given = time.monotonic(), self._body
        return web.json_response(body=self._given)

    async def _picture(self, request: web.Request) -> web.FileResponse:
        if (path := self._pictures.get(request.query.get("movement", ""))) is None:
            raise web.HTTPNotFound
        return web.FileResponse(path)

    async def _command(self, request: web.Request) -> web.Response:
        if self.commands.qsize() < MOST_WAITING_COMMANDS:
            self.commands.put(request.query.get("name", ""))
        return web.Response(status=204)

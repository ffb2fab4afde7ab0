"""The web application, and the server that runs it."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.responses import Response
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from rubber_pipelines.pages.guard import Guard
from rubber_pipelines.pages.rendering import render
from rubber_pipelines.pages.site import Site
from rubber_pipelines.pages.views import close, downloads, figures, files, plant, send, set_up, this_month
from rubber_pipelines.pages.visit import NotFound, Visit, route
from rubber_pipelines.pages.warming import keep_warm


def _report_style(_: Visit) -> Response:
    return Response(render("style.css", {}), media_type="text/css")


def _nothing_here(_: Visit) -> Response:
    raise NotFound("There is no such page.")


def build_app(site: Site) -> Starlette:
    views = (this_month, send, files, plant, figures, close, set_up, downloads)
    app = Starlette(
        routes=[
            *(each for view in views for each in view.ROUTES),
            route("/static/reports.css", _report_style),
            Mount("/static", StaticFiles(packages=[(__package__ or "", "static")])),
            route("/{anything:path}", _nothing_here),
        ],
        middleware=[Middleware(Guard, site.access)],
    )
    app.state.site = site
    return app


@contextmanager
def serving(site: Site, listener: socket.socket) -> Iterator[threading.Thread]:
    config = uvicorn.Config(
        build_app(site), ws="none", log_level="error", proxy_headers=False, timeout_graceful_shutdown=5
    )
    server, has_stopped = uvicorn.Server(config), threading.Event()
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    warming = threading.Thread(target=keep_warm, args=(site, has_stopped), daemon=True)
    warming.start()
    try:
        yield thread
    finally:
        server.should_exit = True
        has_stopped.set()
        thread.join(10)
        warming.join(10)

"""One request, as a page's function sees it, and the ways to answer it."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any
from urllib.parse import quote, unquote

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, QueryParams, UploadFile
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from plant_feeds.reading.values.dates import typed_month
from rubber_pipelines.pages.forms import TooLarge, read_form
from rubber_pipelines.pages.guard import host_name, http_url
from rubber_pipelines.pages.rendering import render, url
from rubber_pipelines.pages.site import Site
from rubber_pipelines.run.errors import in_one_sentence
from schemas.problems import UserError

_NAME_COOKIE = "rubber_pipelines_name"
_A_YEAR = 365 * 24 * 3600


class NotFound(UserError):
    pass


@dataclass
class Visit:
    site: Site
    request: Request
    fields: QueryParams | FormData

    def texts(self, name: str) -> list[str]:
        return [each for each in self.fields.getlist(name) if isinstance(each, str)]

    def text(self, name: str) -> str:
        """From the path, or else the form or query."""
        return str(self.request.path_params.get(name) or ["", *self.texts(name)][-1])

    def number(self, name: str) -> int:
        text = self.text(name)
        return int(text) if text.isdecimal() and len(text) < 10 else 0

    def month(self) -> date | None:
        return typed_month(text) if (text := self.text("month")) else None

    def files(self) -> Iterator[tuple[str, bytes]]:
        for each in self.fields.getlist("files"):
            if isinstance(each, UploadFile) and each.filename:
                yield each.filename, each.file.read()

    @property
    def signed_in(self) -> str | None:
        return self.site.access.signed_in(self.request.headers)

    def signer(self) -> str:
        """The name for the record."""
        if not (name := self.signed_in or " ".join(self.text("by").split())):
            raise UserError("Give your name. It goes into the record.")
        return name

    def page(self, template: str, status: int = 200, /, **values: Any) -> Response:
        site, host = self.site, host_name(self.request.headers["host"])
        shared = {
            "company": site.company,
            "can_change": not site.access.is_read_only,
            "signed_in": self.signed_in,
            "usual_name": unquote(self.request.cookies.get(_NAME_COOKIE, "")),
            "dagster_url": site.dagster if isinstance(site.dagster, str) else http_url(host, site.dagster),
        }
        return HTMLResponse(render(template, shared | values), status)

    def go(self, path: str, **query: Any) -> Response:
        response = RedirectResponse(url(path, **query), 303)
        if self.request.method == "POST" and (name := self.text("by").strip()):
            response.set_cookie(_NAME_COOKIE, quote(name[:200]), _A_YEAR, httponly=True, samesite="strict")
        return response

    def count_files(self) -> Response:
        """Launches the inventory, and shows its progress."""
        try:
            return self.go(f"/runs/{self.site.runs.launch('inventory')}")
        except UserError as error:
            raise UserError(f"{error.message} What has been confirmed is kept, and the next run counts it.") from None

    def problem(self, error: Exception) -> Response:
        heading = "That did not work" if self.request.method == "POST" else "Nothing to show"
        if not isinstance(error, UserError):
            logging.getLogger(__name__).error("%s failed", self.request.url.path, exc_info=error)
            return self.page("problem.html", 500, heading=heading, error=UserError(in_one_sentence(error)))
        return self.page(
            "problem.html", {NotFound: 404, TooLarge: 413}.get(type(error), 400), heading=heading, error=error
        )


def attachment(name: str, content: bytes) -> Response:
    """Never shown by the browser, whatever it holds."""
    disposition = f"attachment; filename*=utf-8''{quote(name, safe='')}"
    return Response(content, media_type="application/octet-stream", headers={"content-disposition": disposition})


def route(path: str, view: Callable[[Visit], Response], method: str = "GET", takes_files: bool = False) -> Route:
    async def endpoint(request: Request) -> Response:
        visit = Visit(request.app.state.site, request, request.query_params)
        visit.site.open_visits += 1  # only on the server's one loop, so it needs no lock
        try:
            if method == "POST":
                visit.fields = await read_form(request, takes_files)
            return await run_in_threadpool(view, visit)
        except ClientDisconnect:
            return Response(status_code=400)
        except Exception as error:
            return visit.problem(error)
        finally:
            visit.site.open_visits -= 1
            if isinstance(visit.fields, FormData):
                await visit.fields.close()

    return Route(path, endpoint, methods=[method])

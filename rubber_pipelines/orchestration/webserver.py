"""Dagster's web server, closed to other sites' pages: it can close a month and withdraw a file, as the pages can."""

import sys
from typing import Any

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from rubber_pipelines.orchestration.overrides import instance_option
from rubber_pipelines.pages.guard import Access, host_name, is_loopback

_THIS_MACHINE = Access("0.0.0.0")


def _refusal(scope: Scope) -> tuple[int, str] | None:
    headers, (address, port) = Headers(scope=scope), scope["server"]
    host = headers.get("host", "")
    # A site that points its own name at this machine has to use this very port. A proxy has a port of its own.
    is_direct = is_loopback(address) and (host.endswith(f":{port}") or port == 80)
    if is_direct and not _THIS_MACHINE.knows(host_name(host)):
        return 400, "Dagster's UI is not served under that host name."
    if scope.get("method") in ("GET", "HEAD") and "graphql" not in scope["path"]:  # which also acts on a GET
        return None
    if site := headers.get("sec-fetch-site"):
        is_own = site in ("same-origin", "none")
    else:
        source = headers.get("origin") or "/".join(headers.get("referer", "").split("/")[:3])
        is_own = source in ("", f"http://{host}", f"https://{host}")
    return None if is_own else (403, "This request came from another site. Nothing was changed.")


def guarded(app: ASGIApp) -> ASGIApp:
    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or not (refusal := _refusal(scope)):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await PlainTextResponse(refusal[1], refusal[0])(scope, receive, send)

    return guard


def _main() -> None:
    """Dagster's command has no option for a middleware, so its application is wrapped where it is made."""
    import dagster_webserver.cli

    cli: Any = dagster_webserver.cli
    create = cli.create_app_from_workspace_process_context
    cli.create_app_from_workspace_process_context = lambda *given, **named: guarded(create(*given, **named))
    sys.argv += instance_option()
    cli.main()


if __name__ == "__main__":
    _main()

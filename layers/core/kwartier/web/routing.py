"""What every request passes, whichever its route: the brand, the session, CSRF, and the headers of the reply."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal
from urllib.parse import unquote

from aws_lambda_powertools.event_handler import APIGatewayHttpResolver, Response
from aws_lambda_powertools.utilities.data_classes import APIGatewayProxyEventV2

from kwartier import clock
from kwartier.domain.contract import Language
from kwartier.domain.values import Struct
from kwartier.lambdas.observe import count, logger
from kwartier.storage.catalog import Catalog, UnknownProduct
from kwartier.web.refusals import Refusal
from kwartier.web.visit import Visit, browser_language

Reply = Response[Any]
#: Words a refusal. There is no visit where the address names no brand, or the visit itself may be what failed.
Refuse = Callable[[Refusal, Visit | None, Language], Reply]

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "Strict-Transport-Security": "max-age=31536000",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_LONGEST_PART = 200


class Route(Struct, frozen=True):
    method: Literal["GET", "POST"]
    #: What follows `/<brand>`. Its `<variables>` go to `answer` by name.
    path: str
    answer: Callable[..., Reply]
    #: Also for those who are not signed in.
    public: bool = False
    #: A form's CSRF token is checked here. A route that takes JSON checks the header itself.
    takes_json: bool = False


def resolver(
    routes: Iterable[Route], refuse: Refuse, *, unbranded: Mapping[str, Callable[..., Reply]] | None = None
) -> APIGatewayHttpResolver:
    """What answers a GET for an `unbranded` path is given the browser's language in place of a visit."""
    app = APIGatewayHttpResolver(debug=False)

    def add(path: str, method: str, serve: Callable[[APIGatewayProxyEventV2, dict[str, str]], Reply]) -> None:
        def answer(**parts: str) -> Reply:
            decoded = {name: unquote(part) for name, part in parts.items()}
            return _secured(_caught(app.current_event, refuse, path, lambda event: serve(event, decoded)))

        app.route(path, ["GET", "HEAD"] if method == "GET" else [method])(answer)

    for path, answer in (unbranded or {}).items():
        add(path, "GET", partial(_serve_unbranded, answer))
    for route in routes:
        add(f"/<brand>{route.path}", route.method, partial(_serve, route, refuse))
    app.not_found(lambda _: _secured(refuse(Refusal("not_found"), None, browser_language(app.current_event))))
    return app


def _secured(reply: Reply) -> Reply:
    reply.headers = {**HEADERS, **reply.headers}
    return reply


def _caught(
    event: APIGatewayProxyEventV2, refuse: Refuse, route: str, serve: Callable[[APIGatewayProxyEventV2], Reply]
) -> Reply:
    try:
        return serve(event)
    except Refusal as refusal:
        return refuse(refusal, None, browser_language(event))
    except Exception:
        # The route's pattern, never the path, which may hold a token.
        logger.exception("The request failed", route=route)
        count(Failures=1)
        return refuse(Refusal("failed"), None, browser_language(event))


def _serve_unbranded(answer: Callable[..., Reply], event: APIGatewayProxyEventV2, parts: dict[str, str]) -> Reply:
    return answer(browser_language(event), **parts)


def _serve(route: Route, refuse: Refuse, event: APIGatewayProxyEventV2, parts: dict[str, str]) -> Reply:
    visit = _visit(event, parts)
    try:
        _admit(route, visit)
        reply = route.answer(visit, **{name: part for name, part in parts.items() if name != "brand"})
    except Refusal as refusal:
        reply = refuse(refusal, visit, visit.language)
        if "seconds" in refusal.details:
            reply.headers["Retry-After"] = str(refusal.details["seconds"])
        # Another site's POST comes without the cookie, and a new one would sign the customer out.
        return reply
    reply.cookies = visit.cookies_to_set()
    return reply


def _visit(event: APIGatewayProxyEventV2, parts: dict[str, str]) -> Visit:
    if any(len(part) > _LONGEST_PART for part in parts.values()):
        raise Refusal("not_found")
    catalog = Catalog()
    try:
        return Visit(event, catalog.product(parts["brand"]), catalog, clock.now())
    except UnknownProduct:
        raise Refusal("not_found") from None


def _admit(route: Route, visit: Visit) -> None:
    if not route.public and visit.session is None:
        raise Refusal("signed_out")
    if route.method == "POST":
        if visit.event.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            raise Refusal("csrf")
        if not route.takes_json:
            visit.check_csrf(visit.form.get("csrf", ""))

from collections.abc import Callable

from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.test.utils import CaptureQueriesContext


def counting(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """A request with the header `Queries` gets their number back in it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "HTTP_QUERIES" not in request.META:
            return get_response(request)
        with CaptureQueriesContext(connection) as queries:
            response = get_response(request)
        response["Queries"] = len(queries)
        return response

    return middleware

"""The API as a whole: its operations, its description, and what every answer keeps to."""

import logging
from collections.abc import Callable
from functools import wraps
from http import HTTPStatus
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI
from ninja.openapi.schema import OpenAPISchema

from api import problems
from api.schemas import ProblemOut
from api.views import books, formulas, loans, members, savings
from api.views.common import Bearer
from core.access import public

logger = logging.getLogger(__name__)
_DESCRIPTION = (
    "Ask what is owed, and post payments and deposits. Money and rates are strings. A failure is "
    "`application/problem+json`, whose `errors` name the fields; it is in Spanish unless `Accept-Language` is `en`."
)


class CuadraApi(NinjaAPI):
    def on_exception(self, request: HttpRequest, exc: Any) -> HttpResponse:
        if response := problems.response_to(exc):
            return response
        logger.error("An API request failed.", exc_info=exc)
        text = _("Something went wrong. A posting can be sent again with the same key.")
        return problems.problem(HTTPStatus.INTERNAL_SERVER_ERROR, [("", text)])

    def get_openapi_operation_id(self, operation: Any) -> str:
        return str(operation.view_func.__name__)

    def get_openapi_schema(self, **options: Any) -> OpenAPISchema:
        schema = super().get_openapi_schema(**options)
        shape = ProblemOut.model_json_schema(ref_template="#/components/schemas/{model}")
        schema["components"]["schemas"] |= {**shape.pop("$defs"), "ProblemOut": shape}
        content = {problems.CONTENT_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemOut"}}}
        for operations in schema["paths"].values():
            for operation in operations.values():
                operation["responses"]["default"] = {"description": "A problem", "content": content}
        return schema


api = CuadraApi(title="Cuadra", version="1", description=_DESCRIPTION, urls_namespace="api", auth=Bearer())
for part in (members, loans, savings, books, formulas):
    api.add_router("", part.router)


def served(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """No session opens it: each operation asks for a token itself."""

    @wraps(view)
    def in_the_callers_language(request: HttpRequest, **arguments: Any) -> HttpResponse:
        is_english = request.headers.get("Accept-Language", "").lower().startswith("en")
        with translation.override("en" if is_english else "es"):
            try:
                response = view(request, **arguments)
            except Http404 as error:
                return api.on_exception(request, error)
            if response.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
                fault = ("", _("This address takes only %(methods)s.") % {"methods": response["Allow"]})
                return problems.problem(response.status_code, [fault], {"Allow": response["Allow"]})
            return response

    return public(csrf_exempt(in_the_callers_language))


def nothing(request: HttpRequest, **arguments: Any) -> HttpResponse:
    raise Http404

"""Every failure as `application/problem+json` (RFC 9457), with the fields at fault."""

from collections.abc import Iterable, Mapping
from html import unescape
from http import HTTPStatus
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, RequestDataTooBig, ValidationError
from django.db import OperationalError
from django.http import Http404, HttpResponse, JsonResponse
from django.utils.html import strip_tags
from django.utils.safestring import SafeData
from django.utils.translation import gettext as _
from ninja import errors

from core.refusals import problem_text
from formulas.errors import Invalid

CONTENT_TYPE = "application/problem+json"


class Refusal(Exception):
    """For a status other than 422."""

    def __init__(self, status: HTTPStatus, message: str, field: str = "", **headers: str) -> None:
        self.status, self.message, self.field, self.headers = status, message, field, headers


def problem(status: int, faults: Iterable[tuple[str, str]], headers: Mapping[str, str] | None = None) -> HttpResponse:
    """`faults` pairs a field, or nothing, with what is wrong."""
    listed = list(faults)
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": " ".join(f"{field}: {text}" if field else text for field, text in listed),
        "errors": [{"field": field, "message": text} for field, text in listed if field],
    }
    return JsonResponse(body, status=status, content_type=CONTENT_TYPE, headers=headers)


def _refused(refusal: ValidationError) -> HttpResponse:
    by_field = refusal.message_dict if hasattr(refusal, "error_dict") else {"": refusal.messages}
    faults = (
        ("" if field == NON_FIELD_ERRORS else field, unescape(strip_tags(text)) if isinstance(text, SafeData) else text)
        for field, texts in by_field.items()
        for text in texts
    )
    return problem(HTTPStatus.UNPROCESSABLE_ENTITY, faults)


def _misshapen(fault: Mapping[str, Any]) -> tuple[str, str]:
    place, *path = fault["loc"]
    # A body's path starts with the name of the view's argument.
    field = ".".join(map(str, path[1:] if place == "body" else path)) or "body"
    return field, _cause(field, fault["type"], fault.get("ctx", {}))


def _cause(field: str, kind: str, limits: Mapping[str, Any]) -> str:
    """Pydantic's own words are English only, and quote regular expressions."""
    match kind:
        case "missing":
            return _("This field is required.")
        case "extra_forbidden":
            return _("There is no such field.")
        case _ if field == "amount":
            return _('Write it as a string, with a point and at most two decimals: "10.00".')
        case _ if field == "cursor":
            return _("Send the last answer's «next_cursor», or nothing to start from the first entry.")
        case _ if field == "body":
            return _("It must be a JSON object.")
        case "string_type":
            return _("Write it as a string, in quotes.")
        case "string_too_long":
            return _("It has more than %(most)s characters.") % {"most": limits["max_length"]}
        case "string_too_short" | "string_pattern_mismatch" | "string_unicode":
            return _("It cannot be empty, or hold line breaks or other characters that do not print.")
        case "literal_error":
            return _("Choose one of: %(choices)s.") % {"choices": limits["expected"].replace(" or ", ", ")}
        case "greater_than_equal":
            return _("It must be at least %(least)s.") % {"least": limits["ge"]}
        case "less_than_equal":
            return _("It must be at most %(most)s.") % {"most": limits["le"]}
        case _ if kind.startswith("int_"):
            return _("Write a whole number, such as 12.")
        case _ if kind.startswith("date_"):
            return _("Write a date as year, month and day: 2026-03-31.")
    return _("It is not a value that this field takes.")


def response_to(error: Exception) -> HttpResponse | None:
    """None for a failure that was not foreseen."""
    match error:
        case Refusal():
            headers = {name.replace("_", "-"): value for name, value in error.headers.items()}
            return problem(error.status, [(error.field, error.message)], headers)
        case ValidationError():
            return _refused(error)
        case Invalid():
            return problem(
                HTTPStatus.UNPROCESSABLE_ENTITY, ((each.field, problem_text(each)) for each in error.problems)
            )
        case errors.ValidationError():
            return problem(HTTPStatus.UNPROCESSABLE_ENTITY, map(_misshapen, error.errors))
        case errors.AuthenticationError():
            text = _("Send a valid token, as «Authorization: Bearer TOKEN».")
            return problem(HTTPStatus.UNAUTHORIZED, [("Authorization", text)], {"WWW-Authenticate": "Bearer"})
        case errors.HttpError():
            return problem(error.status_code, [("body", _("It is not valid JSON."))])
        case RequestDataTooBig():
            return problem(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, [("body", _("It is too large."))])
        case PermissionDenied():
            return problem(HTTPStatus.FORBIDDEN, [("", str(error))])
        case Http404():
            return problem(HTTPStatus.NOT_FOUND, [("", _("There is nothing at this address."))])
        case OperationalError():
            text = _("The database is busy or out of reach. Send the same request again.")
            return problem(HTTPStatus.SERVICE_UNAVAILABLE, [("", text)], {"Retry-After": "5"})
    return None

from typing import Any

from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from core.models import Institution


def institution(request: HttpRequest) -> dict[str, Any]:
    return {"institution": SimpleLazyObject(Institution.current)}

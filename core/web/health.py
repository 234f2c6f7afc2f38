from django.db import Error, connection
from django.http import HttpRequest, HttpResponse

from core.access import public
from core.web.middleware import Handler


@public
def healthz(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except Error:
        return HttpResponse("database unavailable\n", status=503, content_type="text/plain")
    return HttpResponse("ok\n", content_type="text/plain")


def health_middleware(get_response: Handler) -> Handler:
    """Answer before the host name is checked: a load balancer asks by IP address."""
    return lambda request: healthz(request) if request.path_info == "/healthz" else get_response(request)

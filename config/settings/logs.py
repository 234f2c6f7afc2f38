"""One stream, on standard error, for the web server, the workers and the commands."""

from django.core.exceptions import ImproperlyConfigured

from config.settings.environment import env

_level = (env.str("CUADRA_LOG_LEVEL", "") or "INFO").upper()
if _level not in ("INFO", "WARNING", "ERROR"):
    raise ImproperlyConfigured("CUADRA_LOG_LEVEL must be INFO, WARNING or ERROR.")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"private": {"class": "core.logs.Formatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "private"}},
    "root": {"handlers": ["console"], "level": "ERROR" if _level == "ERROR" else "WARNING"},
    "loggers": {
        **{app: {"level": _level} for app in ("core", "closing", "imports", "reports", "operations")},
        "django": {"handlers": [], "level": "NOTSET"},
        # These repeat the request's own line, with what was typed as an address or a username.
        "django.request": {"level": "ERROR"},
        "axes": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
    },
}

"""Keys, sign-in and the middleware that guards every request."""

import os
import secrets
import tempfile
from contextlib import suppress
from datetime import timedelta

from django.core.exceptions import ImproperlyConfigured

from config.settings.environment import DATA_DIR, env


def _stored_secret_key() -> str:
    path = DATA_DIR / "secret_key"
    if not path.exists():
        # Linking a finished file lets processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=DATA_DIR) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text()


SECRET_KEY = env.str("CUADRA_SECRET_KEY", "") or _stored_secret_key()
ALLOWED_HOSTS = env.list("CUADRA_HOSTS", default=["127.0.0.1", "localhost"])

_https = env.bool("CUADRA_HTTPS", False)
_proxies = env.str("CUADRA_PROXIES", "") or ("1" if _https else "0")
if not _proxies.isdecimal():
    raise ImproperlyConfigured("CUADRA_PROXIES must be the number of proxies in front of Cuadra: 0, 1, 2…")
PROXIES = int(_proxies)

# For a server behind a proxy that ends TLS and sets X-Forwarded-Proto.
if _https:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

AUTH_USER_MODEL = "core.Staff"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "core.signin.backend.StaffBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator", "OPTIONS": options}
    for name, options in (
        ("MinimumLength", {"min_length": 10}),
        ("UserAttributeSimilarity", {"user_attributes": ("username", "full_name")}),
        ("CommonPassword", {}),
        ("NumericPassword", {}),
    )
]
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
LOGIN_URL = "core:login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "core:login"

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=30)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True  # The audit trail has it.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code"]
AXES_USERNAME_CALLABLE = "core.signin.lockout.attempted_username"
AXES_CLIENT_IP_CALLABLE = "core.web.addresses.client_address"
AXES_LOCKOUT_CALLABLE = "core.signin.views.locked_out"
# A whole branch shares one address, so locking addresses, as W006 asks, would let one typist stop every teller.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
OTP_TOTP_ISSUER = "Cuadra"
OTP_TOTP_THROTTLE_FACTOR = 0  # The lockout limits guesses. A second back-off would refuse right codes.

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "core.logs.request_log_middleware",
    "core.web.middleware.headers_middleware",
    "core.web.health.health_middleware",
    "core.web.waits.WaitsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "core.web.middleware.language_middleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "core.signin.sessions.SessionRulesMiddleware",
    "core.access.AccessMiddleware",
    "core.authorizations.middleware.AuthorizationMiddleware",
    "axes.middleware.AxesMiddleware",
]

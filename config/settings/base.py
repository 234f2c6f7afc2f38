"""Apps, pages, language and money."""

import gc
from importlib.resources import files

import django_stubs_ext

from config.settings.environment import CODE_DIR, env

django_stubs_ext.monkeypatch()
# At the default of 700 objects, looking for cycles takes a fifth of a PDF's time. This spends a little memory instead.
gc.set_threshold(20_000)

DEBUG = env.bool("CUADRA_DEBUG", False)

INSTALLED_APPS = [
    "config",
    "operations",
    "api",
    "desk",
    "closing",
    "imports",
    "reports",
    "groups",
    "loans",
    "savings",
    "deposits",
    "shares",
    "members",
    "products",
    "ledger",
    "core",
    "core.exporting",
    "core.outbox",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "bootstrap",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_tables2",
    "djmoney",
    "ninja",  # For its own copy of Swagger UI, which it would otherwise take from a CDN.
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
FORM_RENDERER = "core.pages.forms.BootstrapRenderer"
DJANGO_TABLES2_TEMPLATE = "core/table.html"
DJANGO_TABLES2_TABLE_ATTRS = {"class": "table table-sm table-hover"}
MESSAGE_STORAGE = "django.contrib.messages.storage.cookie.CookieStorage"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [CODE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "core.pages.context.institution",
                "desk.navigation.menu",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "core.templatetags.cuadra",
                "core.templatetags.steps",
            ],
        },
    }
]

# Static files are served from where they are installed, so there is no collection step.
STATIC_URL = "/static/"
STATICFILES_DIRS = [CODE_DIR / "static", ("fonts", str(files("font_source_sans_pro") / "files"))]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 3600

LANGUAGE_CODE = "es"
LANGUAGES = [("es", "Español"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [CODE_DIR / "locale"]
FORMAT_MODULE_PATH = "config.formats"
TIME_ZONE = "America/Lima"
USE_TZ = True

CURRENCIES = ("PEN", "USD")
CURRENCY_CHOICES = [("PEN", "S/"), ("USD", "US$")]

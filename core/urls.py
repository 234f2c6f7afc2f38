from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path
from django.views.i18n import set_language

from core import health
from core.access import public

app_name = "core"
urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("ingresar/", public(LoginView.as_view(template_name="core/login.html")), name="login"),
    path("salir/", public(LogoutView.as_view()), name="logout"),
    path("idioma/", public(set_language), name="language"),
]

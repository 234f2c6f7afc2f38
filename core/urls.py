from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views.i18n import set_language

from core.access import public
from core.authorizations import views as authorizations
from core.exporting import views as exporting
from core.organization import views as organization
from core.signin import views as signin
from core.trail import views as trail
from core.web import health

app_name = "core"
urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("ingresar/", public(signin.SignIn.as_view()), name="login"),
    path("ingresar/codigo/", signin.login_code, name="login_code"),
    path("salir/", public(LogoutView.as_view()), name="logout"),
    path("idioma/", public(set_language), name="language"),
    path("mi-clave/", signin.password, name="password"),
    path("mi-autenticador/", signin.authenticator, name="authenticator"),
    path("personal/", organization.staff_list, name="staff_list"),
    path("personal/nuevo/", organization.staff_new, name="staff_new"),
    path("personal/<int:pk>/", organization.staff_page, name="staff"),
    path("personal/<int:pk>/editar/", organization.staff_edit, name="staff_edit"),
    path("personal/<int:pk>/clave/", organization.staff_password, name="staff_password"),
    path("personal/<int:pk>/desbloquear/", organization.staff_unlock, name="staff_unlock"),
    path("personal/<int:pk>/autenticador/", organization.staff_authenticator, name="staff_authenticator"),
    path("agencias/", organization.branch_list, name="branch_list"),
    path("agencias/nueva/", organization.branch_new, name="branch_new"),
    path("agencias/<int:pk>/", organization.branch_edit, name="branch"),
    path("institucion/", organization.institution, name="institution"),
    path("institucion/controles/", organization.controls, name="controls"),
    path("exportaciones/", exporting.start, name="start_export"),
    path("exportaciones/<int:pk>/", exporting.progress, name="export"),
    path("exportaciones/<int:pk>/archivo/", exporting.download, name="export_file"),
    path("autorizaciones/", authorizations.authorization_list, name="authorizations"),
    path("autorizaciones/<int:pk>/", authorizations.authorization_page, name="authorization"),
    path("auditoria/", trail.trail, name="audit"),
    path("auditoria/<int:pk>/", trail.record_page, name="audit_record"),
]

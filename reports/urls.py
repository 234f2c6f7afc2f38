from django.urls import path

from reports.catalogue import REPORTS
from reports.views import reports, rules, verification

app_name = "reports"
urlpatterns = [
    path("reportes/", reports.index, name="index"),
    *(path(f"reportes/{report.path}/", reports.view_of(report), name=report.name) for report in REPORTS),
    path("reportes/provisiones/reglas/", rules.rule_list, name="rules"),
    path("reportes/provisiones/reglas/nueva/", rules.new_rule, name="new_rule"),
    path("reportes/provisiones/reglas/<int:pk>/quitar/", rules.remove, name="remove_rule"),
    path("verificacion/", verification.verification, name="verification"),
    path("verificacion/ejecutar/", verification.verify, name="verify"),
]

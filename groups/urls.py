from django.urls import URLPattern, URLResolver, include, path

from groups.views import cycles, documents, meetings, pages, roster

app_name = "groups"
one_cycle = [
    path("", pages.detail, name="cycle"),
    path("aprobar/", cycles.approve, name="approve"),
    path("editar/", cycles.edit, name="edit_cycle"),
    path("desistir/", cycles.withdraw, name="withdraw"),
    path("rechazar/", cycles.reject, name="reject"),
    path("desembolsar/", cycles.disbursement, name="disburse"),
    path("reunion/", meetings.meeting, name="meeting"),
    path("reprogramar/", cycles.reschedule, name="reschedule"),
    path("cronograma/", documents.plan, name="plan"),
    path("planilla/", documents.sheet, name="sheet"),
    path("documentos/<slug:kind>/", documents.papers, name="papers"),
    path("explicar/", documents.explain, name="explain"),
]
one_group: list[URLPattern | URLResolver] = [
    path("", pages.detail, name="detail"),
    path("editar/", roster.edit, name="edit"),
    path("integrantes/", roster.roster, name="roster"),
    path("integrantes/agregar/", roster.join, name="join"),
    path("integrantes/<int:pk>/retirar/", roster.leave, name="leave"),
    path("directiva/", roster.offices, name="offices"),
    path("ciclos/nuevo/", cycles.apply, name="apply"),
    path("ciclos/<int:pk>/", include(one_cycle)),
]
urlpatterns = [
    path("grupos/", pages.group_list, name="list"),
    path("grupos/nuevo/", roster.new, name="new"),
    path("grupos/<slug:number>/", include(one_group)),
]

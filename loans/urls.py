from django.urls import include, path

from loans.views import (
    applications,
    collecting,
    corrections,
    documents,
    dossier,
    explanations,
    pages,
    payments,
    rescheduling,
)

app_name = "loans"
one_loan = [
    path("", pages.detail, name="detail"),
    path("aprobar/", applications.approve, name="approve"),
    path("editar/", applications.edit, name="edit"),
    path("desistir/", applications.withdraw, name="withdraw"),
    path("expediente/", dossier.dossier_page, name="dossier"),
    path("expediente/<int:pk>/", dossier.attachment, name="attachment"),
    path("gestion/", collecting.follow_up, name="follow_up"),
    path("rechazar/", applications.reject, name="reject"),
    path("desembolsar/", applications.disbursement, name="disburse"),
    path("pagar/", payments.pay, name="pay"),
    path("reprogramar/", rescheduling.reschedule, name="reschedule"),
    path("condonar/", corrections.waive, name="waive"),
    path("castigar/", corrections.write_off, name="write_off"),
    path("recuperar/", corrections.recover, name="recover"),
    path("devolver/", corrections.refund, name="refund"),
    path("cronograma/", documents.plan, name="plan"),
    path("detalle-de-calculo/", documents.calculation, name="calculation"),
    path("explicar/", explanations.figure, name="explain"),
    path("movimientos/<int:sequence>/explicar/", explanations.movement, name="explain_movement"),
    path("movimientos/<int:sequence>/documentos/<slug:kind>/", documents.paper, name="paper"),
]
urlpatterns = [
    path("creditos/", pages.loan_list, name="list"),
    path("cobranza/", collecting.arrears, name="arrears"),
    path("cobranza/ruta/", collecting.route, name="route"),
    path("creditos/nuevo/", applications.apply, name="apply"),
    path("creditos/<slug:number>/", include(one_loan)),
]

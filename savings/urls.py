from django.urls import path

from savings.views import accounts, counter, documents, explanations, opening

app_name = "savings"
urlpatterns = [
    path("ahorros/", accounts.account_list, name="list"),
    path("ahorros/abrir/", opening.open_page, name="open"),
    path("ahorros/itf/", explanations.itf, name="itf"),
    path("ahorros/<int:pk>/", accounts.account_page, name="account"),
    path("ahorros/<int:pk>/movimientos/", accounts.movement_list, name="movements"),
    path("ahorros/<int:pk>/exoneracion/", accounts.exemption, name="exemption"),
    path("ahorros/<int:pk>/terminar-plan/", accounts.end_plan, name="end_plan"),
    path("ahorros/<int:pk>/depositar/", counter.deposit, name="deposit"),
    path("ahorros/<int:pk>/retirar/", counter.withdraw, name="withdraw"),
    path("ahorros/<int:pk>/orden-de-pago/", counter.payment_order, name="payment_order"),
    path("ahorros/<int:pk>/cerrar/", counter.close, name="close"),
    path("ahorros/<int:pk>/intereses/<int:year>/<int:month>/", explanations.month, name="month"),
    path("ahorros/<int:pk>/estado-de-cuenta/", documents.statement, name="statement"),
    path("ahorros/<int:pk>/cartilla/", documents.information, name="information"),
    path("ahorros/<int:pk>/detalle-de-calculo/", documents.working, name="working"),
]

from django.urls import path

from deposits.views import counter, documents, pages, simulator

app_name = "deposits"
urlpatterns = [
    path("plazo-fijo/", pages.deposit_list, name="list"),
    path("plazo-fijo/simulador/", simulator.for_staff, name="simulator"),
    path("plazo-fijo/abrir/", counter.open_page, name="open"),
    path("plazo-fijo/<int:pk>/", pages.deposit_page, name="deposit"),
    path("plazo-fijo/<int:pk>/retirar/", counter.withdraw, name="withdraw"),
    path("plazo-fijo/<int:pk>/instrucciones/", counter.instructions, name="instructions"),
    path("plazo-fijo/<int:pk>/<int:sequence>/calculo/", documents.explain, name="explain"),
    path("plazo-fijo/<int:pk>/<int:sequence>/intereses/", documents.explain_term, name="explain_term"),
    path("plazo-fijo/<int:pk>/<int:sequence>/certificado.pdf", documents.certificate, name="certificate"),
    path("plazo-fijo/<int:pk>/<int:sequence>/cartilla.pdf", documents.information, name="information"),
    path("transparencia/plazo-fijo/", simulator.for_the_public, name="public_simulator"),
]

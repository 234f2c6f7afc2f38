from django.urls import path

from products.views import simulator

app_name = "products"
urlpatterns = [
    path("simulador/", simulator.simulator, name="simulator"),
    path("simulador/simulacion.pdf", simulator.simulation_pdf, name="simulation_pdf"),
]

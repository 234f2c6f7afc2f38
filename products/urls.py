from django.urls import path

from products.views import library, products, simulator, versions

app_name = "products"
urlpatterns = [
    path("simulador/", simulator.simulator, name="simulator"),
    path("simulador/simulacion.pdf", simulator.simulation_pdf, name="simulation_pdf"),
    path("productos/", products.product_list, name="list"),
    path("productos/<int:pk>/", products.product_page, name="product"),
    path("productos/versiones/<int:pk>/", versions.version_page, name="version"),
    path("formulas/", library.library_page, name="library"),
    path("formulas/todas.zip", library.library_zip, name="library_zip"),
    path("formulas/<int:pk>.pdf", library.disclosure, name="disclosure"),
    path("formulas/<int:pk>/reintentar/", library.retry, name="retry_disclosure"),
]

from django.urls import path

from imports.views import batches, mappings, restating

app_name = "imports"
urlpatterns = [
    path("importaciones/", batches.batch_list, name="list"),
    path("importaciones/subir/", batches.upload, name="upload"),
    path("importaciones/plantillas/<slug:kind>/", batches.template, name="template"),
    path("importaciones/saldos/", batches.balances, name="balances"),
    path("importaciones/<int:pk>/", batches.batch_page, name="batch"),
    path("importaciones/<int:pk>/decidir/", batches.decide, name="decide"),
    path("importaciones/<int:pk>/columnas/", mappings.say, name="mapping"),
    path("importaciones/<int:pk>/deshacer/", batches.undo, name="undo"),
    path("importaciones/equivalencias/<int:pk>/eliminar/", mappings.forget, name="forget_mapping"),
    path("creditos/<slug:number>/rectificar/", restating.restate_loan, name="restate"),
]

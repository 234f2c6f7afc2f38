from django.urls import path

from imports import views

app_name = "imports"
urlpatterns = [
    path("importaciones/", views.batch_list, name="list"),
    path("importaciones/subir/", views.upload, name="upload"),
    path("importaciones/plantillas/<slug:kind>/", views.template, name="template"),
    path("importaciones/saldos/", views.balances, name="balances"),
    path("importaciones/<int:pk>/", views.batch_page, name="batch"),
    path("importaciones/<int:pk>/decidir/", views.decide, name="decide"),
]

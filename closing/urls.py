from django.urls import path

from closing import views

app_name = "closing"
urlpatterns = [
    path("cierre/", views.status, name="status"),
    path("cierre/ejecutar/", views.run, name="run"),
]

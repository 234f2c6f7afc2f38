from django.urls import path

from members import views

app_name = "members"
urlpatterns = [
    path("socios/", views.member_list, name="list"),
    path("socios/nuevo/", views.new, name="new"),
    path("socios/sugerencias/", views.suggestions, name="suggestions"),
    path("socios/<int:pk>/editar/", views.edit, name="edit"),
]

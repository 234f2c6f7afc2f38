from django.urls import path

from desk.home import views as home
from desk.views import hand_over_page, member_page, search

app_name = "desk"
urlpatterns = [
    path("", home.home, name="home"),
    path("actualizar-cifras/", home.update_overview, name="update_overview"),
    path("cobranza/reasignar/", hand_over_page, name="hand_over"),
    path("buscar/", search, name="search"),
    path("socios/<int:pk>/", member_page, name="member"),
]

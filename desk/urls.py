from django.urls import path

from desk.home import views as home
from desk.member_page import member_page
from desk.search import search

app_name = "operations"
urlpatterns = [
    path("", home.home, name="home"),
    path("actualizar-cifras/", home.update_overview, name="update_overview"),
    path("buscar/", search, name="search"),
    path("socios/<int:pk>/", member_page, name="member"),
]

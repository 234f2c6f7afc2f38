from django.urls import path

from operations import home

app_name = "operations"
urlpatterns = [path("", home.home, name="home")]

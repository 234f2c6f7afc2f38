from django.urls import path

from savings.views import explanations

app_name = "savings"
urlpatterns = [
    path("ahorros/itf/", explanations.itf, name="itf"),
    path("ahorros/<int:pk>/intereses/<int:year>/<int:month>/", explanations.month, name="month"),
]

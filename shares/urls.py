from django.urls import path

from shares.views import counter, pages

app_name = "shares"
urlpatterns = [
    path("aportes/", pages.account_list, name="list"),
    path("aportes/reglas/", pages.bylaws, name="bylaws"),
    path("aportes/padron/", pages.padron, name="padron"),
    path("aportes/admitir/<int:member_id>/", counter.admission, name="admit"),
    path("aportes/<int:pk>/", pages.account_page, name="account"),
    path("aportes/<int:pk>/cobrar/", counter.collection, name="collect"),
    path("aportes/<int:pk>/retiro/", counter.leaving, name="leave"),
    path("aportes/<int:pk>/delegado/", pages.delegate, name="delegate"),
    path("aportes/<int:pk>/certificado/<int:year>.pdf", pages.certificate, name="certificate"),
]

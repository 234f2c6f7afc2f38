from django.urls import include, path

urlpatterns = [
    path("", include("api.urls")),
    path("", include("core.urls")),
    path("", include("members.urls")),
    path("", include("products.urls")),
    path("", include("ledger.urls")),
    path("", include("loans.urls")),
    path("", include("savings.urls")),
    path("", include("deposits.urls")),
    path("", include("shares.urls")),
    path("", include("groups.urls")),
    path("", include("desk.urls")),
    path("", include("closing.urls")),
    path("", include("imports.urls")),
    path("", include("reports.urls")),
]

from django.urls import URLPattern, include, path

from api.views import root, tokens

operations = [each for each in root.api.urls[0] if isinstance(each, URLPattern)]
operations.append(path("<path:rest>", root.nothing, name="nothing"))
for each in operations:
    each.callback = root.served(each.callback)
pages = [
    path("", tokens.token_list, name="list"),
    path("nuevo/", tokens.new_token, name="new"),
    path("<int:pk>/revocar/", tokens.revoke, name="revoke"),
]
urlpatterns = [
    path("api/v1/", include((operations, "api"))),
    path("accesos-api/", include((pages, "api_tokens"))),
]

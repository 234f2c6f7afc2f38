from django.http import HttpRequest, HttpResponse

from core.web.language import Handler

# `data:` images are Bootstrap's icons, the logo and the authenticator's QR code.
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


def headers_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # A browser's PDF viewer is a plug-in, which the policy would block.
        if response.get("Content-Type") != "application/pdf":
            response.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        # Not `no-store`: going back should bring a form as it was left, with what was typed and its one-time key.
        response.setdefault("Cache-Control", "private, no-cache")
        return response

    return middleware

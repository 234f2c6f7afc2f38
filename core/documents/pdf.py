"""Render, store and send PDFs. Clients' documents are always in Spanish."""

import atexit
import base64
import hashlib
import threading
from functools import cache
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from core.models import Institution, StoredDocument

STYLE_SHEETS = ("css/pdf.css", "css/steps.css")
FONT_FACES = (("Regular", 400, "normal"), ("It", 400, "italic"), ("Semibold", 600, "normal"))
MISSING_PANGO = """PDFs need the Pango library, which could not be loaded. Install it:
  Debian, Ubuntu:  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:          sudo dnf install pango
  macOS:           brew install pango"""

# One font configuration serves every render, and Pango's font maps are not thread-safe.
_rendering = threading.Lock()


def load_weasyprint() -> Any:
    """Imported on first use, because it takes over a second."""
    try:
        import weasyprint
    except OSError as error:
        raise ImproperlyConfigured(MISSING_PANGO) from error
    return weasyprint


@cache
def _styles() -> tuple[list[Any], Any]:
    weasyprint = load_weasyprint()
    fonts = weasyprint.text.fonts.FontConfiguration()
    # Its finaliser fails if it is left until the interpreter has unloaded its modules.
    atexit.register(_styles.cache_clear)
    faces = "".join(
        f'@font-face {{ font-family: "Source Sans Pro"; font-weight: {weight}; font-style: {style}; '
        f'src: url("{Path(str(finders.find(f"fonts/SourceSansPro-{face}.ttf"))).as_uri()}") }}'
        for face, weight, style in FONT_FACES
    )
    sheets = [faces, *(Path(path).read_text(encoding="utf-8") for path in map(finders.find, STYLE_SHEETS) if path)]
    local_files = weasyprint.URLFetcher(allowed_protocols={"file"})
    return [weasyprint.CSS(string=sheet, font_config=fonts, url_fetcher=local_files) for sheet in sheets], fonts


def document_html(template: str, context: dict[str, Any]) -> str:
    """The template in Spanish, with the institution's letterhead. Lazy translations in `context` follow."""
    institution = Institution.current()
    logo = base64.b64encode(institution.logo_png).decode()
    with translation.override("es"):
        return render_to_string(template, {"institution": institution, "logo": logo, **context})


def html_to_pdf(html: str, *, archival: bool = False) -> bytes:
    """With `archival`, the file is PDF/A, tagged for screen readers. It can fetch nothing: its images are inline."""
    weasyprint = load_weasyprint()
    with _rendering:
        sheets, fonts = _styles()
        document = weasyprint.HTML(string=html, url_fetcher=weasyprint.URLFetcher(allowed_protocols={"data"}))
        options = {"pdf_variant": "pdf/a-3a"} if archival else {}
        return bytes(document.write_pdf(stylesheets=sheets, font_config=fonts, **options))


def pdf_filename(*words: object) -> str:
    return f"{slugify(' '.join(map(str, words)))[:140]}.pdf"


def pdf_response(content: bytes, filename: str, *, download: bool = False) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=download, filename=filename)
    return HttpResponse(content, content_type="application/pdf", headers={"Content-Disposition": disposition})


def render_pdf(template: str, context: dict[str, Any], filename: str, *, download: bool = False) -> HttpResponse:
    return pdf_response(html_to_pdf(document_html(template, context)), filename, download=download)


def store_rendered(content: bytes, filename: str) -> StoredDocument:
    return StoredDocument.objects.create(filename=filename, content=content, sha256=hashlib.sha256(content).hexdigest())


def stored_pdf_response(document: StoredDocument) -> HttpResponse:
    return pdf_response(bytes(document.content), document.filename)

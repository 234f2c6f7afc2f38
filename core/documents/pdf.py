"""Render, store and send PDFs. Clients' documents are always in Spanish."""

import base64
import hashlib
import io
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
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

from core.documents import renderer
from core.documents.pool import Pool
from core.models import Institution, StoredDocument

STYLE_SHEETS = ("css/pdf.css", "css/steps.css")
FONT_FACES = (("Regular", 400, "normal"), ("It", 400, "italic"), ("Semibold", 600, "normal"))
MISSING_PANGO = """PDFs need the Pango library, which could not be loaded. Install it:
  Debian, Ubuntu:  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:          sudo dnf install pango
  macOS:           brew install pango"""

PARTS_AT_ONCE = 2
RENDERERS = PARTS_AT_ONCE + 1  # So that a receipt need not wait for a long document.

_rendering_here = threading.Lock()
_pool: Pool | None = None


def render_in_subprocesses() -> None:
    """For a process that has pages to answer meanwhile. Workers and commands render by themselves."""
    global _pool
    _pool = Pool(RENDERERS)


def load_weasyprint() -> Any:
    """Imported on first use, because it takes over a second."""
    try:
        import weasyprint
    except OSError as error:
        raise ImproperlyConfigured(MISSING_PANGO) from error
    return weasyprint


@cache
def _style_sheets() -> tuple[str, ...]:
    faces = "".join(
        f'@font-face {{ font-family: "Source Sans Pro"; font-weight: {weight}; font-style: {style}; '
        f'src: url("{Path(str(finders.find(f"fonts/SourceSansPro-{face}.ttf"))).as_uri()}") }}'
        for face, weight, style in FONT_FACES
    )
    return (faces, *(Path(path).read_text(encoding="utf-8") for path in map(finders.find, STYLE_SHEETS) if path))


def document_html(template: str, context: dict[str, Any]) -> str:
    """The template in Spanish, with the institution's letterhead. Lazy translations in `context` follow."""
    institution = Institution.current()
    logo = base64.b64encode(institution.logo_png).decode()
    with translation.override("es"):
        return render_to_string(template, {"institution": institution, "logo": logo, **context})


def html_to_pdf(html: str, *, archival: bool = False) -> bytes:
    """With `archival`, the file is PDF/A, tagged for screen readers. It can fetch nothing: its images are inline."""
    if _pool:
        return _pool.render(html, _style_sheets(), archival)
    load_weasyprint()
    with _rendering_here:
        return renderer.render(html, _style_sheets(), archival)


def bound(parts: Iterable[tuple[str | None, bytes]]) -> bytes:
    """Several PDFs as one, under the first one's title. A part with a name has it as its only bookmark."""
    from pypdf import PdfReader, PdfWriter  # Slow to import, and seldom needed.

    writer, content = PdfWriter(), io.BytesIO()
    for name, part in parts:
        reader = PdfReader(io.BytesIO(part))
        if not writer.pages:
            writer.add_metadata(reader.metadata or {})
        writer.append(reader, outline_item=name, import_outline=name is None)
    writer.write(content)
    return content.getvalue()


def parts_to_pdf(parts: Iterable[str]) -> bytes:
    """A long document, whose parts each start a page. A web server renders them side by side, each as it comes."""
    with ThreadPoolExecutor(PARTS_AT_ONCE) as threads:
        rendered = list((threads.map if _pool else map)(html_to_pdf, parts))
    return rendered[0] if len(rendered) == 1 else bound((None, part) for part in rendered)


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

"""What tests in every folder need."""

import html
import io
import re
from datetime import date

from django.utils.html import strip_tags
from pypdf import PdfReader, PdfWriter

from core.models import Staff

TODAY = date(2026, 12, 21)
PASSWORD = "clave-de-prueba-2026"


def make_staff(username, branch, *roles):
    staff = Staff(username=username, full_name=f"{username.title()} de Prueba", branch=branch)
    for role in roles:
        setattr(staff, f"is_{role.value}", True)
    staff.set_password(PASSWORD)
    staff.save()
    return staff


def page_text(response):
    """What a person reads on the page, on one line."""
    return " ".join(html.unescape(strip_tags(re.sub(r"<(td|th|dd|dt|small)\b", r" <\1", response.text))).split())


def blank_pdf(html, *arguments, **options):
    """Stands in for the slow renderer, where what is printed does not matter."""
    writer, content = PdfWriter(), io.BytesIO()
    writer.add_blank_page(1, 1)
    writer.write(content)
    return content.getvalue()


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())

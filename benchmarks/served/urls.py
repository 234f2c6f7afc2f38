from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import include, path

from core.access import public
from core.documents.pdf import html_to_pdf, load_weasyprint
from core.models import Counter
from core.typed.fields import new_key
from members.models import Member
from products.models import TariffVersion
from products.tariffs.printing import disclosure_html

HEADS = ("N.º", "Vencimiento", "Días", "Amortización", "Interés", "Seguro", "Cuota", "ITF", "Saldo")


@public
def bare_posting(request: HttpRequest, pk: int) -> HttpResponse:
    with transaction.atomic():
        Member.objects.select_for_update().only("pk").get(pk=pk)
        Counter.objects.create(series=new_key())
    return HttpResponse(status=302)


@public
def bare_table(request: HttpRequest, rows: int) -> HttpResponse:
    """No style sheet, font, letterhead or database."""
    cells = [
        (row, f"15/{row % 12 + 1:02}/2026", 30, *(f"{(row + 7) * factor:,.2f}" for factor in (9, 7, 0.1, 16, 0, 190)))
        for row in range(1, rows + 1)
    ]
    table = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in (HEADS, *cells))
    content = load_weasyprint().HTML(string=f"<table>{table}</table>").write_pdf()
    return HttpResponse(content, content_type="application/pdf")


@public
def fresh_disclosure(request: HttpRequest, code: str) -> HttpResponse:
    """As it is made to be stored, which happens only once for each version."""
    html = disclosure_html(TariffVersion.objects.get(product__code=code))
    return HttpResponse(html_to_pdf(html, archival=True), content_type="application/pdf")


urlpatterns = [
    path("", include("config.urls")),
    path("bare/posting/<int:pk>/", bare_posting),
    path("bare/table/<int:rows>/", bare_table),
    path("bare/disclosure/<slug:code>/", fresh_disclosure),
]

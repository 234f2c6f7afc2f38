"""The home page leads a new lender from one step to the next."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core.models import Institution
from imports import tasks
from imports.models import Batch
from tests.imports.files import MEMBERS, as_csv, imported, last_batch
from tests.products.builders import catalogue_product
from tests.support import page_text

SAVINGS = [["Cuenta", "DNI", "Producto", "Saldo"], ["A-1", "09900011", "Ahorro Orden de Pago", "100.00"]]


def home(client):
    return page_text(client.get("/"))


def test_a_supervisor_is_asked_to_count_the_vault_until_she_has(controls, supervisor, client_of):
    controls()
    client, count = client_of(supervisor), reverse("ledger:count_vault", args=[supervisor.branch_id])
    assert "Antes de abrir las cajas" in home(client)
    assert client.post(count, {"PEN": "0", "USD": "0"}).status_code == 302
    assert "Antes de abrir las cajas" not in home(client)


def test_members_alone_are_not_a_portfolio_and_a_cooperative_needs_its_rules(administrator, client_of):
    Institution.objects.update(is_cooperative=True)
    imported(administrator, "members", MEMBERS)
    text = home(client_of(administrator))
    assert "Importe su cartera" in text
    assert "Fije las reglas para los socios" in text


def test_a_file_sent_too_soon_is_checked_again_and_waits_for_a_supervisor(
    controls, administrator, supervisor, client_of
):
    controls()
    catalogue_product("orden-de-pago")
    client = client_of(administrator)
    client.post(reverse("imports:upload"), {"kind": "savings", "file": SimpleUploadedFile("a.csv", as_csv(SAVINGS))})
    tasks.work_on(last_batch().pk)
    assert last_batch().status == Batch.Status.REJECTED

    waiting = last_batch()
    imported(administrator, "members", MEMBERS)
    client.post(reverse("imports:decide", args=[waiting.pk]), {"again": ""})
    tasks.work_on(waiting.pk)
    text = page_text(client.get(waiting.get_absolute_url()))
    assert "debe confirmarlo un supervisor" in text
    assert "Confirmar la importación" not in text
    assert "Importaciones por confirmar 1 Ver todo a.csv" in home(client_of(supervisor))

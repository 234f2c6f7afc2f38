import io

import openpyxl
import pytest

from imports import progress, services, tasks
from imports.blank import blank_workbook
from imports.kinds import KINDS
from imports.models import Batch, PreviewRow, Upload
from loans.models import Movement
from members.models import Member
from tests.imports.files import LOANS, MEMBERS, PAYMENTS, as_csv, as_xlsx, imported, read, with_column
from tests.support import make_staff, page_text


def test_upload_preview_and_confirm(post, ready_for_loans):
    rows = [[*row, "Nota"] for row in with_column(LOANS, "Monto", "8.600,00", "10.000")]
    preview = page_text(post("/importaciones/subir/", rows, kind="loans"))
    assert "E Monto Monto Números con coma decimal 8.600,00" in preview
    assert "K Nota No se importa" in preview
    assert "3 Por importar A-0002 DNI 99000022 Mi Casita PEN 10,000.00 36.07% 36 17/02/2013" in preview
    assert not Movement.objects.exists()

    address = f"{Batch.objects.latest('pk').get_absolute_url()}decidir/"
    assert "Filas importadas 2" in page_text(post(address))
    assert "no está esperando" in page_text(post(address))
    assert (Movement.objects.count(), Upload.objects.count(), PreviewRow.objects.count()) == (2, 0, 0)
    differing = page_text(post.client.get("/importaciones/saldos/?result=differs"))
    assert "María Inés Ejemplo Ñusta S/ 8,110.18 8,600.00 489.82" in differing


def test_the_preview_puts_keys_in_the_readers_words(post, ready_for_payments):
    group = [["Grupo", "DNI", "Cargo", "Día"], ["Una", "09900011", "treasurer", "Tue"]]
    assert "09900011 Tesorer" in page_text(post("/importaciones/subir/", group, kind="groups"))
    payment = with_column(PAYMENTS, "Elección", "term")
    assert "el plazo" in page_text(post("/importaciones/subir/", payment, kind="payments"))


def test_errors_are_listed_and_can_be_downloaded(post, ready_for_payments):
    page = post("/importaciones/subir/", with_column(PAYMENTS, "Monto", "=1+1", "<b>"), kind="payments")
    assert "el archivo tiene 2 errores" in page_text(page)
    assert "&lt;b&gt;" in page.text
    download = post.client.get(Batch.objects.latest("pk").get_absolute_url(), {"export": "xlsx"})
    rows = list(openpyxl.load_workbook(io.BytesIO(download.getvalue())).active.values)
    assert [row[:3] for row in rows[1:]] == [(2, "Monto", "=1+1"), (3, "Monto", "<b>")]


def test_what_changed_since_the_preview_is_checked_again(post, supervisor):
    post("/importaciones/subir/", MEMBERS, kind="members")
    batch = Batch.objects.get()
    imported(supervisor, "members", with_column(MEMBERS, "Nombres", "Otra"))
    assert "tiene 1 error" in page_text(post(f"{batch.get_absolute_url()}decidir/"))
    assert Member.objects.count() == 1


def test_a_discarded_file_is_forgotten(post):
    post("/importaciones/subir/", MEMBERS, kind="members")
    post(f"{Batch.objects.get().get_absolute_url()}decidir/", discard="")
    assert (Batch.objects.get().status, Upload.objects.count(), Member.objects.count()) == ("discarded", 0, 0)


def test_a_missing_file_is_asked_for(post):
    assert "Elija el archivo" in page_text(post("/importaciones/subir/", kind="members"))


def test_progress_shows_until_the_work_ends(supervisor, client_of):
    batch = tasks.upload(staff=supervisor, kind="members", filename="socios.csv", content=as_csv(MEMBERS))
    progress.report(batch.pk, 500, 2000)
    client = client_of(supervisor)
    assert 'max="2000" value="500"' in client.get(batch.get_absolute_url(), headers={"HX-Request": "true"}).text
    tasks.work_on(batch.pk)
    tasks.work_on(batch.pk)
    assert client.get(batch.get_absolute_url(), headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert PreviewRow.objects.count() == 3


def test_an_unexpected_fault_leaves_nothing_and_says_so(post, monkeypatch):
    post("/importaciones/subir/", MEMBERS, kind="members")
    monkeypatch.setattr("imports.kinds.members.index_names", lambda members: 1 / 0)
    assert "no se importó nada" in page_text(post(f"{Batch.objects.get().get_absolute_url()}decidir/"))
    assert not Member.objects.exists()


def test_another_branch_does_not_see_the_file(post, other_branch, client_of):
    post("/importaciones/subir/", MEMBERS, kind="members")
    stranger = client_of(make_staff("otra", other_branch, services.Role.SUPERVISOR))
    assert stranger.get(Batch.objects.get().get_absolute_url()).status_code == 404


@pytest.mark.parametrize("language", ["es", "en"])
def test_each_template_filled_with_its_examples_is_read(compliance, client_of, language):
    client = client_of(compliance)
    client.cookies["django_language"] = language
    for name, kind in KINDS.items():
        book = openpyxl.load_workbook(io.BytesIO(client.get(f"/importaciones/plantillas/{name}/").getvalue()))
        rows, *schedules, guide = (list(sheet.values) for sheet in book)
        examples = [line[2] for line in guide[1:]][: len(rows[0])]
        sheet = read(
            name, as_xlsx(sheets={"Datos": [*rows, examples], "C": schedules[0] if schedules else [], "Guía": guide})
        )
        assert (sheet.problems, len(sheet.rows)) == ([], 1)
        assert [each.column for each in sheet.headings] == [column for column in kind.columns if column.in_template]


def test_a_file_sent_as_the_wrong_kind_says_what_it_was_taken_for(post):
    assert "Se envió como «Socios»" in page_text(post("/importaciones/subir/", LOANS, kind="members"))


def test_the_home_page_shows_an_imported_portfolio_at_once(post, ready_for_loans):
    post("/importaciones/subir/", LOANS, kind="loans")
    post(f"{Batch.objects.latest('pk').get_absolute_url()}decidir/")
    assert "S/ 18,600.00" in page_text(post.client.get("/"))


@pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))
def test_a_templates_instructions_name_every_column_that_is_read(kind):
    guide = openpyxl.load_workbook(io.BytesIO(blank_workbook(kind)))["Instrucciones"]
    keys = [key for *_explained, key in guide.iter_rows(min_row=2, values_only=True) if key]
    assert sorted(keys) == sorted(column.name for column in (*kind.columns, *kind.schedule_columns))

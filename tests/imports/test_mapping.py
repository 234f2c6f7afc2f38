"""A person says what a file's columns and codes are, once."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from imports.forms.mapping import MappingForm
from imports.models import SavedMapping, Upload
from loans.models import Loan
from tests.imports.files import LIVE_LOANS, PAYMENTS, SCHEDULES, as_csv, as_xlsx, last_batch
from tests.imports.own_report import CODES, COLUMNS, REPORT
from tests.support import page_text


def say(post, answers, **settings):
    """Send the form as it is shown, with answers by the text of a heading or a code."""
    batch = last_batch()
    form = MappingForm(None, batch)
    typed = {field.name: field.value() or "" for field in form}
    for section in (*form.column_sections(), *form.code_sections()):
        typed |= {field.name: answers[found["text"]] for found, field in section.lines if found["text"] in answers}
    return page_text(post(f"{batch.get_absolute_url()}columnas/", **{**typed, **settings}))


@pytest.fixture
def mapped(post, ready_for_live_loans):
    assert "Indicar cómo leerlo" in page_text(post("/importaciones/subir/", REPORT, kind="live_loans"))
    assert "No se conoce este estado" in say(post, COLUMNS)
    return say(post, CODES, mapping_name="Cartera mensual")


def test_unknown_headings_and_codes(post, mapped):
    assert "Se omiten las filas con «X» en «SITUAC», como usted indicó. Fila 4." in mapped
    assert "Total en soles 1 S/ 6,140.99" in mapped
    post(f"{last_batch().get_absolute_url()}decidir/")
    assert [str(loan.next_due_amount) for loan in Loan.objects.all()] == ["559.13"]


def test_the_next_such_file_is_read_the_same_way_and_another_is_not(post, mapped):
    reordered = [[*row[::-1], "Nueva"] for row in REPORT[1:]]
    page = page_text(post("/importaciones/subir/", as_xlsx(reordered), kind="live_loans"))
    assert "Leído con las equivalencias «Cartera mensual»" in page
    assert last_batch().status == "ready"
    assert "equivalencias" not in page_text(post("/importaciones/subir/", LIVE_LOANS[:2], kind="live_loans"))


def test_the_command_uses_a_saved_mapping(mapped, tmp_path):
    file = tmp_path / "cartera.csv"
    file.write_bytes(as_csv(REPORT))
    with pytest.raises(CommandError, match="Cartera mensual"):
        call_command("import_sheet", "live_loans", file, "--mapping", "otra")
    call_command("import_sheet", "live_loans", file, "--mapping", "cartera MENSUAL")
    assert Loan.objects.get().legacy_code == "V-0001"


def test_a_mapping_can_be_deleted(post, mapped):
    saved = SavedMapping.objects.get(name="Cartera mensual")
    assert "Se eliminaron" in page_text(post(f"/importaciones/equivalencias/{saved.pk}/eliminar/"))
    assert not SavedMapping.objects.filter(name="Cartera mensual").exists()


def test_two_columns_cannot_be_one_thing(post, ready_for_live_loans):
    post("/importaciones/subir/", REPORT, kind="live_loans")
    assert "La columna A ya se toma como este dato" in say(post, {**COLUMNS, "NUMDOCID": "code"})


def test_a_question_is_answered_by_leaving_the_column_out(post, ready_for_payments):
    rows = [[*PAYMENTS[0], "Estado de la caja"], [*PAYMENTS[1], "Abierta"]]
    assert "podría ser «Estado»" in page_text(post("/importaciones/subir/", rows, kind="payments"))
    assert "Filas por importar 1" in say(post, {}, mapping_name="")
    assert not SavedMapping.objects.exists()


def test_a_sheet_is_chosen_without_sending_the_file_again(post, ready_for_payments):
    post("/importaciones/subir/", as_xlsx(sheets={"Enero": PAYMENTS[:2], "Febrero": PAYMENTS}), kind="payments")
    assert "Filas por importar 3" in say(post, {}, sheet_name="Febrero")


@pytest.mark.parametrize("is_a_sheet", [False, True])
def test_schedules_with_unknown_headings(post, ready_for_live_loans, is_a_sheet):
    rows = [["OPE", "NC", "FV", "AMO", "INTC", "SD"], *SCHEDULES[1:]]
    if is_a_sheet:
        post("/importaciones/subir/", as_xlsx(sheets={"A": LIVE_LOANS, "B": rows}), kind="live_loans")
    else:
        post(
            "/importaciones/subir/", LIVE_LOANS, kind="live_loans", schedules=SimpleUploadedFile("c.csv", as_csv(rows))
        )
    names = ("code", "number", "due_on", "principal", "interest", "life_insurance")
    assert "537.41" in say(post, dict(zip(rows[0], names, strict=True)))
    assert last_batch().status == "ready"


def test_a_file_that_nobody_decides_on_is_not_kept(post, ready_for_live_loans):
    post("/importaciones/subir/", REPORT, kind="live_loans")
    abandoned = last_batch()
    type(abandoned).objects.update(created_at=abandoned.created_at - timedelta(days=8))
    post("/importaciones/subir/", REPORT, kind="live_loans")
    assert Upload.objects.get().batch == last_batch()
    assert post.client.get(f"{abandoned.get_absolute_url()}columnas/").status_code == 302

import base64
import io

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from core.documents.pdf import document_html
from core.models import AuditRecord, Branch, Institution, Role, Staff
from core.organization.branches import add_branch
from core.organization.institution import update_institution
from core.organization.logo import MOST_BYTES, logo_as_png
from tests.support import make_staff, page_text

SETTINGS = {"name": "Cooperativa de Prueba", "withholds_itf": "on", "needs_second_approver": "on", "idle_minutes": "30"}


@pytest.fixture
def admin(administrator, client_of):
    return client_of(administrator)


def details_of(person, **changes):
    details = {"username": person.username, "full_name": person.full_name, "branch": person.branch_id}
    return {**details, "roles": person.roles, "is_active": "on", **changes}


def errors_of(response):
    return {field: " ".join(errors) for field, errors in response.context["form"].errors.items()}


def picture(file_format, size=(80, 40), mode="RGB", colour="red", **options):
    file = io.BytesIO()
    Image.new(mode, size, colour).save(file, file_format, **options)
    return file.getvalue()


def test_an_administrator_adds_someone(admin, branch):
    typed = {"username": "RQuispe", "full_name": "Rosa  Quispe", "branch": branch.pk, "password": "temporal-k7m2"}
    response = admin.post("/personal/nuevo/", {**typed, "roles": ["teller", "supervisor"]}, follow=True)
    person = Staff.objects.get(username="rquispe")
    assert (person.full_name, person.roles) == ("Rosa Quispe", [Role.TELLER, Role.SUPERVISOR])
    assert person.must_change_password
    assert person.check_password("temporal-k7m2")
    assert "Cajero, Supervisor" in page_text(response)


@pytest.mark.parametrize(
    "mistake", [{"username": "CAJERA"}, {"username": "con espacio"}, {"roles": []}, {"password": "corta"}]
)
def test_a_mistake_in_a_new_login_is_shown_at_its_field(admin, teller, mistake):
    typed = details_of(teller, **{"username": "nueva", "password": "temporal-k7m2", **mistake})
    assert errors_of(admin.post("/personal/nuevo/", typed)).keys() == mistake.keys()
    assert Staff.objects.count() == 2


def test_a_change_of_role_applies_at_once_and_is_audited(admin, teller, client_of):
    session = client_of(teller)
    admin.post(f"/personal/{teller.pk}/editar/", details_of(teller, roles=["compliance"]))
    assert (session.get("/caja/").status_code, session.get("/auditoria/").status_code) == (403, 200)
    assert "Cajero: Sí → No" in page_text(session.get("/auditoria/"))
    admin.post(f"/personal/{teller.pk}/editar/", details_of(teller, is_active=""))
    assert session.get("/comprobantes/").status_code == 302


@pytest.mark.parametrize("change", [{"roles": ["teller"]}, {"is_active": ""}])
def test_the_last_administrator_cannot_be_removed(admin, administrator, branch, change):
    address, typed = f"/personal/{administrator.pk}/editar/", details_of(administrator, **change)
    assert "último administrador" in errors_of(admin.post(address, typed))[next(iter(change))]
    make_staff("relevo", branch, Role.ADMINISTRATOR)
    assert admin.post(address, typed).status_code == 302


def test_a_branch_is_added_and_closed_once_nobody_works_there(admin):
    admin.post("/agencias/nueva/", {"code": "2", "name": "Norte"})
    north = Branch.objects.get(code="002")
    person = make_staff("nortena", north, Role.TELLER)
    assert "personal activo" in errors_of(admin.post(f"/agencias/{north.pk}/", {"name": "Norte"}))["is_active"]
    admin.post(f"/personal/{person.pk}/editar/", details_of(person, is_active=""))
    assert "002 Norte — 0 Cerrada" in page_text(admin.post(f"/agencias/{north.pk}/", {"name": "Norte"}, follow=True))
    assert "cerrada" in errors_of(admin.post(f"/personal/{person.pk}/editar/", details_of(person)))["branch"]


@pytest.mark.parametrize(
    ("code", "name", "field", "cause"),
    [
        ("000", "Sur", "code", "reservado"),
        ("0", "Sur", "code", "reservado"),
        ("1", "Sur", "code", "Central ya tiene"),
        ("A/1", "Sur", "code", "hasta 4"),
        ("003", "CENTRAL", "name", "Otra agencia"),
    ],
)
def test_a_bad_branch_is_refused(admin, code, name, field, cause):
    assert cause in errors_of(admin.post("/agencias/nueva/", {"code": code, "name": name}))[field]


def test_the_services_check_the_role_themselves(supervisor):
    with pytest.raises(PermissionDenied):
        add_branch(staff=supervisor, code="009", name="Sur")
    with pytest.raises(PermissionDenied):
        update_institution(staff=supervisor, needs_second_approver=False)


def test_turning_the_second_approver_off_shows_in_the_trail(admin):
    admin.post("/institucion/", {**SETTINGS, "needs_second_approver": ""})
    assert not Institution.current().needs_second_approver
    assert "Una segunda persona aprueba cada tarifario: Sí → No" in page_text(admin.get("/auditoria/"))
    admin.post("/institucion/", {**SETTINGS, "needs_second_approver": ""})
    assert AuditRecord.objects.count() == 1


@pytest.mark.parametrize("mistake", [{"ruc": "20000000002"}, {"idle_minutes": "0"}, {"idle_minutes": "9" * 30}])
def test_a_bad_setting_is_refused(admin, mistake):
    assert errors_of(admin.post("/institucion/", {**SETTINGS, **mistake})).keys() == mistake.keys()


def test_a_logo_sent_with_a_mistake_is_asked_for_again(admin):
    upload = SimpleUploadedFile("logo.png", picture("PNG"))
    assert "elija el logo de nuevo" in page_text(admin.post("/institucion/", {**SETTINGS, "ruc": "1", "logo": upload}))


def test_a_logo_is_redrawn_kept_printed_and_removed(admin):
    upload = SimpleUploadedFile("logo.png", picture("JPEG", (3000, 1000), comment=b"private") + b"<script>")
    admin.post("/institucion/", {**SETTINGS, "logo": upload})
    admin.post("/institucion/", {**SETTINGS, "phone": "01 555 0100"})
    stored = bytes(Institution.current().logo_png)
    image = Image.open(io.BytesIO(stored))
    assert (image.format, image.size, image.info) == ("PNG", (600, 200), {})
    assert b"<script>" not in stored
    assert base64.b64encode(stored).decode() in document_html("core/pdf/base.html", {})
    admin.post("/institucion/", {**SETTINGS, "remove_logo": "on"})
    assert "<img" not in document_html("core/pdf/base.html", {})


@pytest.mark.parametrize(
    ("file_format", "mode", "colour", "expected"),
    [
        ("PNG", "RGBA", (255, 0, 0, 0), (255, 0, 0, 0)),
        ("PNG", "I;16", 257 * 100, (100, 100, 100, 255)),
        ("JPEG", "CMYK", (0, 255, 255, 0), (255, 0, 0, 255)),
        ("GIF", "P", "red", (255, 0, 0, 255)),
    ],
)
def test_a_logo_keeps_its_colours(file_format, mode, colour, expected):
    redrawn = logo_as_png(picture(file_format, mode=mode, colour=colour))
    assert Image.open(io.BytesIO(redrawn)).getpixel((5, 5)) == expected


def test_a_photographed_logo_is_turned_upright():
    exif = Image.Exif()
    exif[0x0112] = 6
    assert Image.open(io.BytesIO(logo_as_png(picture("JPEG", exif=exif)))).size == (40, 80)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "no es una imagen"),
        (picture("PNG")[:60], "dañado"),
        (picture("PNG", (6000, 6000), "1", 0), "demasiado grande"),
        (b"0" * (MOST_BYTES + 1), "demasiado grande"),
    ],
    ids=["svg", "truncated", "pixels", "bytes"],
)
def test_what_is_not_a_usable_picture_is_refused(content, cause):
    with pytest.raises(ValidationError, match=cause):
        logo_as_png(content)

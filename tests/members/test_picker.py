import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.members.builders import make_member
from tests.members.picker_site import OneMember


@pytest.fixture
def rosa(branch):
    return make_member(branch, document_number="04512873", given_names="Rosa", first_surname="Cóndor")


@pytest.mark.parametrize("typed", ["04512873", " dni 04512873 ", "04.512.873", "10045128739", "Otra · DNI 04512873"])
def test_a_document_needs_no_choosing(rosa, typed):
    form = OneMember({"member_text": typed})
    assert form.is_valid()
    assert form.cleaned_data["member"] == rosa


def test_an_id_alone_is_enough(rosa):
    form = OneMember({"member": rosa.pk}, initial={"member": rosa})
    assert form.is_valid()
    assert form.cleaned_data["member"] == rosa
    assert not form.has_changed()


def test_the_text_on_screen_wins_over_an_earlier_choice(rosa, branch):
    other = make_member(branch)
    form = OneMember({"member": other.pk, "member_text": "04512873"})
    assert form.is_valid()
    assert form.cleaned_data["member"] == rosa
    assert OneMember({"member": other.pk, "member_text": ""}).errors["member"] == ["Elija un socio."]


@pytest.mark.parametrize(
    "sent", [{"member_text": "Rosa"}, {"member": "9" * 30}, {"member": "x"}, {"member_text": "4\0"}]
)
def test_nobody_is_guessed(rosa, sent):
    form = OneMember(sent)
    assert "Ningún socio" in form.errors["member"][0]
    assert "combobox" in str(form)


def test_a_number_on_two_documents_must_be_chosen(rosa, branch):
    make_member(branch, document_type="CE", document_number="04512873")
    assert "Dos socios" in OneMember({"member_text": "04512873"}).errors["member"][0]
    assert OneMember({"member_text": "DNI 04512873"}).is_valid()


def test_an_initial_id_shows_the_name(rosa):
    assert 'value="Rosa Cóndor Ficticia · DNI 04512873"' in str(OneMember(initial={"member": str(rosa.pk)}))


@pytest.mark.urls("tests.members.picker_site")
def test_picking_by_keyboard_and_mouse(page_of, teller, rosa, other_branch):
    make_member(other_branch, given_names="Rosa Luz <b>Elena</b>", first_surname="Ñahui")
    page = page_of(teller)
    page.goto("/picker/")

    page.fill("#id_member", "rosa")
    expect(page.get_by_role("option")).to_have_count(2)
    assert Axe().run(page, context="form.panel").response["violations"] == []
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("04512873")
    page.keyboard.press("Tab")
    expect(page.locator("#id_guarantor")).to_have_value("Rosa Cóndor Ficticia · DNI 04512873")

    page.keyboard.press("Enter")
    expect(page.locator("#id_note_error")).to_be_visible()
    assert page.input_value("#id_member").startswith("Rosa Luz <b>Elena</b> Ñahui")

    page.evaluate("row.after(row.content.cloneNode(true))")
    page.fill("#id_later-member", "CONDOR ro")
    page.get_by_role("option").click()
    page.fill("#id_note", "nota")
    page.keyboard.press("Enter")
    expect(page.locator("body")).to_have_text(
        "Rosa Luz <b>Elena</b> Ñahui Ficticia | Rosa Cóndor Ficticia | Rosa Cóndor Ficticia"
    )

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from core.models import AuditRecord, Institution
from formulas.terms import Moratory
from products.catalogue import ENTRIES, load_entry
from products.catalogue.entry import band
from products.conditions import SavingsRate
from products.models import Holiday, ItfRate, Product, RateCap
from products.pricing.offers import price
from products.pricing.taxes import itf_rate_on
from products.tariffs import versions
from tests.products.builders import loan_request, make_product, make_savings_product
from tests.products.pages import fields_of, send
from tests.support import TODAY, page_text


@pytest.fixture
def drafted(administrator):
    def draft(product, since=TODAY, **changes):
        version = versions.start_version(staff=administrator, product=product, today=TODAY)
        conditions, typical = replace(version.conditions, **changes), product.versions.first().typical
        return versions.save_draft(
            staff=administrator, version=version, effective_from=since, conditions=conditions, typical=typical, notes=""
        )

    return draft


@pytest.fixture
def submitted(drafted, administrator):
    return lambda *args, **changes: versions.submit(staff=administrator, version=drafted(*args, **changes), today=TODAY)


def at(tea, currency="PEN"):
    return (band("100", "50000", tea, tea, tea, currency),)


def earning(tea):
    return (SavingsRate(currency="PEN", tea=Decimal(tea)),)


def step(client, name, version, **data):
    return page_text(client.post(reverse(f"products:{name}", args=[version.pk]), data, follow=True))


def test_the_approver_sees_both_tariffs_and_the_effect(submitted, approver, client_of):
    version = submitted(make_product(tea="30", conditions={"bands": at("30")}), bands=at("40"))
    response = client_of(approver).get(version.get_absolute_url())
    text = page_text(response)

    assert "TEA 30.00% TEA 40.00%" in text
    assert response.text.count('class="marked"') == 1
    assert "S/ 582.66 Antes: S/ " in text
    assert "40.00% Antes: 30.00% (+10.00)" in text


def test_a_version_rules_only_once_approved_and_from_its_date(submitted, approver, client_of):
    product, tomorrow = make_product(tea="30"), TODAY + timedelta(days=1)
    version = submitted(product, tomorrow, bands=at("40"))

    def tea_on(day):
        return price(loan_request(product, disbursed_on=day)).terms.tariff.tea

    assert tea_on(tomorrow) == 30
    assert "Aún no vigente" in step(client_of(approver), "approve", version, seen=version.fingerprint)
    assert (tea_on(TODAY), tea_on(tomorrow)) == (30, 40)


def test_the_author_approves_only_with_the_second_person_off_and_the_trail_says_so(submitted, administrator, client_of):
    version, client = submitted(make_product(), bands=at("40")), client_of(administrator)
    assert "No se aprobó. Usted editó o envió" in step(client, "approve", version)

    Institution.objects.update(needs_second_approver=False)
    assert "Se aprobó" in step(client, "approve", version)
    assert AuditRecord.objects.filter(action="Approved a tariff without a second person", staff=administrator).exists()


def test_only_an_administrator_approves(submitted, compliance):
    with pytest.raises(PermissionDenied):
        versions.approve(
            staff=compliance, version=submitted(make_product(), bands=at("40")), today=TODAY, now=timezone.now()
        )


def test_nobody_approves_what_changed_after_they_read_it(submitted, approver, compliance, client_of):
    version, client = submitted(make_product(), bands=at("40")), client_of(approver)
    seen = fields_of(client.get(version.get_absolute_url()))["seen"]
    versions.annotate(staff=compliance, version=version, typical=version.typical, notes="Otra nota")
    assert "Alguien cambió esta versión" in step(client, "approve", version, seen=seen)


def test_a_returned_version_shows_why_and_can_be_discarded(submitted, approver, client_of):
    version, client = submitted(make_product(), bands=at("40")), client_of(approver)
    assert "Devuelto a borrador: Muy alta" in step(client, "send_back", version, reason="Muy alta")
    assert "Primero debe enviarse" in step(client, "approve", version)
    assert "Se descartó" in step(client, "discard", version)
    assert version.product.versions.count() == 1


def test_a_product_whose_only_draft_is_discarded_says_that_it_has_none(approver, client_of):
    product = Product.objects.create(
        code="vacio", name="Vacío", kind=Product.Kind.LOAN, credit_type=make_product().credit_type
    )
    draft = versions.start_version(staff=approver, product=product, today=TODAY)
    client = client_of(approver)
    assert "None" not in step(client, "discard", draft)
    assert gettext("Nothing here yet.") in page_text(client.get(product.get_absolute_url()))


def test_the_counter_does_not_see_what_is_not_approved(submitted, teller, client_of):
    version, client = submitted(make_product(), bands=at("40")), client_of(teller)
    for name in ("version", "disclosure"):
        assert client.get(reverse(f"products:{name}", args=[version.pk])).status_code == 404
    for address in (reverse("products:list"), reverse("products:library"), version.product.get_absolute_url()):
        assert "v2" not in page_text(client.get(address))


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"bands": at("114.69")}, r"114\.68%.*Ley 31143"),
        ({"bands": (*at("40"), *at("103.15", "USD"))}, r"103\.14%.*Ley 31143"),
        ({"bands": (band("100", "50000", "40", "30", "120"),)}, r"120\.00%.*114\.68%"),
        ({"bands": at("40"), "moratory": Moratory(Decimal("17.21"))}, r"17\.202%.*Circular 008-2021"),
        ({"bands": at("40"), "moratory": Moratory(Decimal(10), "effective")}, r"Ley 31143.*nominal"),
    ],
)
def test_a_breach_is_refused_and_names_its_rule(changes, rule, submitted):
    with pytest.raises(ValidationError, match=rule):
        submitted(make_product(), **changes)


def test_the_cap_is_checked_again_at_approval(submitted, approver, client_of):
    version = submitted(make_product(), bands=at("114.68"))
    RateCap.objects.filter(since=date(2026, 11, 1)).update(soles=110)
    assert "No se aprobó" in step(client_of(approver), "approve", version)


def test_a_missing_cap_only_warns(submitted, approver, client_of):
    version, client = submitted(make_product(), date(2027, 5, 1), bands=at("200")), client_of(approver)
    assert "alert-warning" in client.get(version.get_absolute_url()).text
    assert "Se aprobó" in step(client, "approve", version)
    assert "01/05/2027" in AuditRecord.objects.get(action="Approved a tariff").after["warnings"][0]


def test_a_savings_rate_rises_at_once_and_falls_with_45_days_from_approval(submitted, approver):
    product = make_savings_product(tea="4")
    assert submitted(product, rates=earning("4.5")).status == "submitted"
    with pytest.raises(ValidationError, match=r"45 días.*04/02/2027"):
        submitted(product, TODAY + timedelta(days=44), rates=earning("3"))

    version = submitted(product, TODAY + timedelta(days=45), rates=earning("3"))
    with pytest.raises(ValidationError, match="45 días"):
        versions.approve(staff=approver, version=version, today=TODAY + timedelta(days=1), now=timezone.now())
    assert versions.approve(staff=approver, version=version, today=TODAY, now=timezone.now()).is_approved


def test_a_savings_rate_cannot_change_in_the_past(submitted):
    with pytest.raises(ValidationError, match="fecha pasada"):
        submitted(make_savings_product(), TODAY - timedelta(days=1), rates=earning("5"))


def test_a_cap_that_is_typed_stops_a_loan(administrator, client_of):
    client, request = client_of(administrator), loan_request(make_product(), disbursed_on=date(2027, 5, 3))
    assert price(request).warnings

    assert "39.50%" in page_text(send(client, reverse("products:new_cap"), {"since": "01/05/2027", "soles": "39.5"}))
    with pytest.raises(ValidationError, match=r"39\.50%"):
        price(request)
    assert "ya tiene esta fecha" in page_text(send(client, reverse("products:new_cap"), {"since": "01/05/2027"}))


def test_the_itf_is_dated_and_its_last_rate_stays(administrator, client_of):
    client = client_of(administrator)
    send(client, reverse("products:new_itf_rate"), {"since": "01/01/2027", "rate": "0.01"})
    assert (itf_rate_on(TODAY), itf_rate_on(date(2027, 1, 1))) == (Decimal("0.005"), Decimal("0.01"))

    for rate in ItfRate.objects.all():
        response = send(client, reverse("products:itf_rate", args=[rate.pk]), {"remove": ""})
    assert "No se puede quitar la única" in page_text(response)
    assert ItfRate.objects.count() == 1


def test_the_institutions_holiday_is_listed_with_the_national_ones_and_moves_a_due_date(administrator, client_of):
    client, request = client_of(administrator), loan_request(make_product(skip=["holiday"]))
    text = page_text(send(client, reverse("products:new_holiday"), {"day": "15/04/2026", "name": "Aniversario"}))

    assert "15/04/2026 Miércoles Aniversario" in text
    assert "28/07/2026 Martes Día de la Independencia" in text
    assert price(request).schedule.rows[2].due_on == date(2026, 4, 16)
    send(client, reverse("products:holiday", args=[Holiday.objects.get().pk]), {"remove": ""})
    assert price(request).schedule.rows[2].due_on == date(2026, 4, 15)


def test_a_sample_draft_is_offered_to_continue_and_warns_of_its_made_up_insurer(administrator, client_of):
    product, client = load_entry(ENTRIES["emprendedor"], staff=administrator), client_of(administrator)
    assert "Continuar con la versión 1" in page_text(client.get(product.get_absolute_url()))
    assert "es una aseguradora ficticia" in page_text(client.get(product.versions.get().get_absolute_url()))


@pytest.mark.parametrize("code", ["emprendedor", "ahorro-libre", "plazo-fijo"])
def test_a_first_version_that_starts_in_the_past_says_so_until_its_date_is_today(
    code, administrator, client_of, set_today
):
    version = load_entry(ENTRIES[code], staff=administrator).versions.first()
    warning = f"está vigente desde el {version.effective_from:%d/%m/%Y}. Si no es así, cambie la fecha"
    assert warning in page_text(client_of(administrator).get(version.get_absolute_url()))
    set_today(version.effective_from)
    assert warning not in page_text(client_of(administrator).get(version.get_absolute_url()))

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from formulas.money import round_to
from formulas.savings_rates import Rate
from products.catalogue import load_catalogue
from products.models import Product, TariffVersion
from products.pricing.offers import price, typical_offer, typical_request
from tests.products.builders import catalogue_product
from tests.support import TODAY

pytestmark = pytest.mark.usefixtures("institution")


@pytest.mark.parametrize(
    ("code", "day", "installment", "tcea"),
    [
        ("convenio", date(2014, 2, 12), "515.13", "44.98"),
        ("maxigas", date(2014, 2, 19), "252.74", "29.20"),
        ("mi-casita", date(2013, 2, 17), "436.11", "36.87"),
        ("taxi-empresa", date(2013, 12, 12), "1241.20", "75.45"),
        ("super-mujer", date(2015, 5, 8), "137.00", "69.59"),
        ("grupal", date(2022, 11, 2), "141.00", "103.30"),
    ],
)
def test_each_published_example_can_be_entered_on_its_own_date(code, day, installment, tcea):
    version = catalogue_product(code).version_on(day)
    request = replace(typical_request(version), tea=version.loan.bands[0].tea)

    offer = price(request)

    assert request.disbursed_on == day
    assert (offer.schedule.installment, round_to(offer.schedule.tcea, 2)) == (Decimal(installment), Decimal(tcea))
    assert offer.warnings == ()


def test_every_version_works_its_example_on_a_date_of_its_own(administrator):
    load_catalogue(staff=administrator, approved_at=timezone.now())

    for version in TariffVersion.objects.filter(product__kind__in=["loan", "group"]):
        offer = typical_offer(version)
        assert version.product.version_on(offer.terms.disbursed_on) == version
        assert offer.warnings == ()
    assert Product.objects.on_sale(TODAY).count() == 10


def test_unapproved_the_catalogue_is_drafts_and_loading_twice_adds_nothing(administrator):
    load_catalogue(staff=administrator)
    load_catalogue(staff=administrator)

    assert Product.objects.count() == 14
    assert list(TariffVersion.objects.values_list("status", flat=True)) == ["draft"] * 19
    assert not Product.objects.with_tariff()


def test_a_savings_product_gives_its_dated_rates():
    assert catalogue_product("ahorro-programado").savings_rates("PEN") == [Rate(date(2025, 1, 1), Decimal("3.90"))]

"""What the regulation says of a loan tariff's charges, and what would surprise its clients."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.models import Institution
from core.money import format_money, format_rate
from products import natures
from products.catalogue.entry import INSURER
from products.models import Product, TariffVersion
from products.pricing.offers import Pricer, typical_request


def infringements(version: TariffVersion) -> Iterator[str]:
    for listed in version.loan.charges:
        name = {"name": listed.name}
        if purpose := natures.banned_purpose(listed.name):
            text = _("%(name)s: nothing may be charged for %(purpose)s (Res. SBS 3274-2017, Anexo 3).")
            yield text % (name | {"purpose": purpose})
        if listed.nature == natures.TAX and not natures.names_a_tax(listed.name):
            yield _("%(name)s is marked as a tax, which keeps it out of the TCEA, and its name is not a tax's.") % name
        elif listed.as_priced.in_tcea and not listed.charge.in_tcea:
            yield _("%(name)s is marked as outside the TCEA. Only taxes may be (Res. SBS 3274-2017, art. 13).") % name


def charge_warnings(version: TariffVersion) -> Iterator[str]:
    for listed in version.loan.charges:
        name = {"name": listed.name}
        if listed.is_credit_life and not listed.optional and version.product.credit_type != Product.CreditType.MORTGAGE:
            yield _("%(name)s is compulsory here. Outside a mortgage it must be optional (Res. SBS 890-2025).") % name
        if listed.is_insurance and not (listed.insurer and listed.policy):
            yield _("%(name)s lacks its insurer or its policy number, which the hoja resumen must state.") % name
        if listed.insurer == INSURER and not Institution.current().is_demo:
            text = _("%(insurer)s is a made-up insurer, and clients' documents would name it. Enter your own.")
            yield text % {"insurer": INSURER}
        if listed.nature == natures.FEE and listed.charge.period == "upfront":
            yield (
                _("%(name)s is charged at the disbursement. It may not be for disbursing or assessing the loan.") % name
            )


def balloon_warnings(version: TariffVersion) -> Iterator[str]:
    """Of the typical operation or else of the tariff's worst case: its longest term, at its highest rate."""
    typical, conditions = typical_request(version), version.loan
    highest = conditions.band_for(typical.amount, typical.currency).highest_tea
    longest = replace(typical, installments=conditions.max_installments, tea=highest)
    for request in (typical,) if typical.plan else (typical, longest):
        with suppress(ValidationError):
            offer = Pricer(historic=True).price_under(version, request)
            if offer.schedule.balloon:
                yield _(
                    "A loan of %(amount)s in %(count)s instalments at a TEA of %(rate)s starts paying %(first)s and "
                    "ends with an instalment of %(last)s."
                ) % {
                    "amount": format_money(request.amount, request.currency),
                    "count": len(offer.schedule.rows),
                    "rate": format_rate(offer.terms.tariff.printed_tea),
                    "first": format_money(offer.schedule.installment, request.currency),
                    "last": format_money(offer.schedule.rows[-1].total, request.currency),
                }
                return

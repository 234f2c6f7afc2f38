"""A change of rates that awaits its second person, and a holiday of the institution's own."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from core.models import Staff
from formulas.dates import add_months
from operations.demo.cast import Cast
from products import services
from products.models import Holiday
from products.tariffs import versions

RATE_CUT = Decimal(2)


def load(cast: Cast) -> None:
    author = Staff.objects.get(username="admin")
    services.save_dated(
        staff=author, row=Holiday(), day=date(cast.today.year + 1, 12, 14), name="Día del Cooperativismo"
    )
    draft = versions.start_version(staff=author, product=cast.products["emprendedor"], today=cast.today)
    starts_on = add_months(cast.today.replace(day=1), 1)
    bands = tuple(
        replace(band, tea=band.tea - RATE_CUT) if band.currency == "PEN" else band for band in draft.loan.bands
    )
    versions.save_draft(
        staff=author,
        version=draft,
        effective_from=starts_on,
        conditions=replace(draft.loan, bands=bands),
        typical=replace(draft.typical_loan, disbursed_on=starts_on),
        notes="",
    )
    versions.submit(staff=author, version=draft, today=cast.today)

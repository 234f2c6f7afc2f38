"""Run as a script: a small institution that was last touched before the latest month's end."""

from datetime import UTC, datetime, timedelta

import django
import time_machine

USERNAME = "supervisora"
LOANS, ACCOUNTS = 3, 20
DAYS_AGO = 45


def build():
    from django.core.management import call_command
    from django.utils import timezone

    from core.models import Branch, Controls, Institution, Role
    from tests.loans.builders import make_loan
    from tests.products.builders import make_product, make_savings_product
    from tests.savings.builders import make_account
    from tests.support import make_staff

    call_command("migrate", verbosity=0, skip_checks=True)
    Institution.objects.create(pk=1, name="Cooperativa de Prueba")
    Controls.objects.create(pk=1, **Controls.OFF)
    supervisor = make_staff(USERNAME, Branch.objects.create(code="001", name="Central"), Role.SUPERVISOR)
    loan_product, savings_product = make_product(), make_savings_product()
    with time_machine.travel(datetime.now(UTC) - timedelta(days=DAYS_AGO)):
        for _loan in range(LOANS):
            make_loan(supervisor, loan_product, disbursed_on=timezone.localdate())
        for _account in range(ACCOUNTS):
            make_account(supervisor, "1000", product=savings_product)


if __name__ == "__main__":
    django.setup()
    build()

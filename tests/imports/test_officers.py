from core.models import Staff
from imports.kinds.officers import Officers


def test_two_names_that_differ_only_in_order_are_told_apart(credit_officer, teller):
    Staff.objects.filter(pk=credit_officer.pk).update(full_name="Ana Ruiz Soto")
    Staff.objects.filter(pk=teller.pk).update(full_name="Ana Soto Ruiz")
    officers = Officers(Staff.objects.all())
    assert [officers.named(name) for name in ("ANA RUIZ SOTO", "Ana Soto Ruiz")] == [credit_officer, teller]
    assert officers.named("Ruiz Soto, Ana") is None

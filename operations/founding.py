"""Start an institution from nothing."""

from django.core.exceptions import ValidationError
from django.db import transaction

from core.models import Branch, Institution, Staff
from core.organization.institution import update_institution
from core.organization.staff import add_first_administrator
from products.catalogue import load_catalogue


@transaction.atomic
def found_institution(*, name: str, username: str, full_name: str, password: str, catalogue: bool) -> Staff:
    """Create the institution, its first branch and its first administrator, who is returned."""
    if existing := Institution.objects.first():
        raise ValidationError(f"This database already holds an institution, {existing}.")
    branch = Branch.objects.create(code="001", name="Oficina principal")
    administrator = add_first_administrator(username=username, full_name=full_name, branch=branch, password=password)
    update_institution(staff=administrator, name=" ".join(name.split()))
    if catalogue:
        load_catalogue(staff=administrator)
    return administrator

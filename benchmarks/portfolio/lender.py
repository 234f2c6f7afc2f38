"""The institution, its branches, its staff and its members."""

import io
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import islice
from random import Random

from django.contrib.auth.hashers import make_password
from django.utils import timezone
from PIL import Image

from benchmarks.portfolio.names import BRANCHES, FIRST_DNI, GIVEN_NAMES, PASSWORD, SURNAMES, TELLERS
from core.models import Branch, Controls, Institution, Staff
from core.typed.fields import new_key
from ledger.models import Channel
from ledger.orders import Order
from ledger.tills import open_till
from members.models import Member
from members.search import index_names
from members.services import build_member
from products.catalogue import load_catalogue
from products.models import Product

BATCH = 5000


@dataclass(frozen=True)
class Cast:
    today: date
    products: dict[str, Product]
    supervisor: Staff
    officers: dict[int, Staff]  # By branch.
    members: list[Member]

    def order(self, branch_id: int, on: date) -> Order:
        return Order(staff=self.officers[branch_id], key=new_key(), today=on, channel=Channel.TRANSFER, reference="OP")


def _common(names: list[str], count: int, rng: Random) -> list[str]:
    """The first names of a list are the commonest, so some searches match thousands."""
    return rng.choices(names, [1 / (rank + 5) for rank in range(len(names))], k=count)


def _member(serial: int, branch: Branch, rng: Random) -> Member:
    first_surname, second_surname = _common(SURNAMES, 2, rng)
    return build_member(
        branch=branch,
        document_type="DNI",
        document_number=str(FIRST_DNI + serial),
        given_names=" ".join(dict.fromkeys(_common(GIVEN_NAMES, 2, rng))),
        first_surname=first_surname,
        second_surname=second_surname,
        birth_date=date(rng.randint(1960, 2003), rng.randint(1, 12), rng.randint(1, 28)),
        address=f"Calle Imaginaria {rng.randint(100, 999)}",
    )


def found(today: date, sample: int, times: int) -> Cast:
    """The members of every copy are registered, each with a name of their own. The cast has those of the first."""
    Image.radial_gradient("L").convert("RGB").save(logo := io.BytesIO(), "PNG")
    Institution.objects.create(
        pk=1, name="Financiera de Prueba", address="Av. Imaginaria 123", logo_png=logo.getvalue(), idle_minutes=240
    )
    Controls.objects.create(pk=1, **{**Controls.OFF, "withdrawal_limit_pen": 10**6, "large_cash_pen": 10**6})
    branches = [Branch.objects.create(code=f"{code:03}", name=f"Agencia {code}") for code in range(1, BRANCHES + 1)]
    password = make_password(PASSWORD)

    def hire(username: str, place: int = 0, **roles: bool) -> Staff:
        branch = branches[place % BRANCHES]
        return Staff.objects.create(username=username, full_name=username, branch=branch, password=password, **roles)

    tellers = [hire(f"teller{place}", place, is_teller=True) for place in range(TELLERS)]
    supervisor = hire("supervisor", is_supervisor=True, covers_all_branches=True)
    hire("compliance", is_compliance=True)
    products = load_catalogue(staff=hire("administrator", is_administrator=True), approved_at=timezone.now())

    rng = Random(1)
    members = (_member(serial + 1, branches[serial % sample % BRANCHES], rng) for serial in range(sample * times))
    while batch := list(islice(members, BATCH)):
        index_names(Member.objects.bulk_create(batch))
    first = list(Member.objects.select_related("branch").order_by("pk")[:sample])
    return Cast(today, products, supervisor, {teller.branch_id: teller for teller in tellers}, first)


def open_tills() -> None:
    for teller in Staff.objects.filter(is_teller=True):
        open_till(staff=teller, floats={"PEN": Decimal(5000), "USD": Decimal(1000)}, now=timezone.now())

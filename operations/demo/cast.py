"""The demo's institution, staff and members. Every name and number is invented."""

import io
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import cycle
from random import Random

from django.contrib.auth.hashers import make_password
from django.utils import timezone
from PIL import Image, ImageDraw
from stdnum.pe import ruc

from core.models import Branch, Controls, Institution, Role, Staff
from core.typed.fields import new_key
from ledger.denominations import Counted
from ledger.models import Channel
from ledger.orders import Order
from ledger.tills import open_till
from ledger.vaults import count_vault
from members.models import Member
from members.search import index_names
from members.services import build_member
from products.catalogue import load_catalogue
from products.models import Product

LOGINS = {
    "demo": ("Dora Demo", tuple(Role)),
    "caja": ("Carla Cajera Demo", (Role.TELLER,)),
    "asesor": ("Aída Asesora Demo", (Role.OFFICER,)),
    "supervisor": ("Samuel Supervisor Demo", (Role.SUPERVISOR,)),
    "cumplimiento": ("Celia Cumplimiento Demo", (Role.COMPLIANCE,)),
    "admin": ("Adán Administrador Demo", (Role.ADMINISTRATOR,)),
}
WOMEN = ("Ana", "Berta", "Carmen", "Delia", "Elena", "Flor", "Gladys", "Hilda", "Irma", "Luz", "Nélida", "Rocío")
MEN = ("Abel", "Braulio", "César", "Darío", "Efraín", "Félix", "Germán", "Hugo", "Iván", "Julián")
SURNAMES = ("Ejemplo", "Muestra", "Prueba", "Modelo", "Ficción", "Ensayo", "Maqueta")
FIRMS = ("Panadería Ejemplo S.A.C.", "Transportes Ficticios E.I.R.L.", "Textiles de Muestra S.R.L.")
IN_THE_VAULT = {"PEN": Decimal("900000.00"), "USD": Decimal("150000.00")}
DISTRICTS = ("Villa Ejemplo", "San Ficticio", "Las Muestras")
FLOATS = {"PEN": Decimal("200000.00"), "USD": Decimal("30000.00")}


@dataclass(frozen=True)
class Cast:
    """`teller` and `supervisor` work at the main branch, with open tills. `north` has both roles at the other."""

    now: datetime
    today: date
    random: Random
    products: dict[str, Product]
    teller: Staff
    supervisor: Staff
    north: Staff
    women: list[Member]
    men: list[Member]
    firms: list[Member]

    def officer_of(self, member: Member) -> Staff:
        return self.north if member.branch_id == self.north.branch_id else self.teller

    def order(self, staff: Staff, on: date) -> Order:
        """As it would have been given that day: by transfer in the past, since the tills opened today."""
        if on == self.today:
            return Order(staff=staff, key=new_key(), today=on)
        reference = f"OP-{self.random.randrange(100_000, 1_000_000)}"
        return Order(staff=staff, key=new_key(), today=on, channel=Channel.TRANSFER, reference=reference)


def _logo() -> bytes:
    picture = Image.new("RGB", (160, 160), "#0f6b63")
    draw = ImageDraw.Draw(picture)
    draw.ellipse((98, 26, 132, 60), fill="#e0a030")
    draw.polygon([(14, 132), (62, 50), (90, 98), (106, 76), (146, 132)], fill="white")
    picture.save(content := io.BytesIO(), "PNG")
    return content.getvalue()


def _staff(username: str, name: str, roles: tuple[Role, ...], branch: Branch, password_hash: str) -> Staff:
    held = {f"is_{role.value}": True for role in roles}
    return Staff.objects.create(username=username, full_name=name, branch=branch, password=password_hash, **held)


def _people(names: tuple[str, ...], count: int, first_dni: int, branches: list[Branch], random: Random) -> list[Member]:
    return [
        build_member(
            branch=branch,
            document_type="DNI",
            document_number=str(first_dni + serial),
            given_names=name,
            first_surname=SURNAMES[serial % len(SURNAMES)],
            second_surname=random.choice(SURNAMES),
            birth_date=date(random.randint(1962, 2001), random.randint(1, 12), random.randint(1, 28)),
            phone=f"900 000 {(first_dni + serial) % 1000:03}",
            email="" if serial % 9 == 4 else f"socio{first_dni + serial}@demo.example",
            address=f"Calle Imaginaria {random.randint(100, 999)}",
            district=DISTRICTS[serial % len(DISTRICTS)],
            sex=Member.Sex.FEMALE if name in WOMEN else Member.Sex.MALE,
        )
        for serial, name, branch in zip(range(count), cycle(names), cycle(branches))
    ]


def _ruc(serial: int) -> str:
    digits = f"209990{serial:04}"
    return digits + str(ruc.calc_check_digit(digits))


def make_cast(now: datetime, password: str) -> Cast:
    Institution.objects.create(
        pk=1,
        name="Cooperativa Demo Los Andes",
        ruc=_ruc(0),
        address="Av. Imaginaria 123, Lima",
        phone="(01) 000 0000",
        website="demo.example",
        logo_png=_logo(),
        is_demo=True,
        is_cooperative=True,
        has_public_pages=True,
    )
    main = Branch.objects.create(code="001", name="Agencia Central", address="Av. Imaginaria 123, Lima")
    north = Branch.objects.create(code="002", name="Agencia Norte", address="Jr. Inventado 456, Trujillo")
    password_hash, random = make_password(password), Random(7)
    staff = {username: _staff(username, *holder, main, password_hash) for username, holder in LOGINS.items()}
    northern = _staff("norte", "Nora Norte Demo", (Role.TELLER, Role.SUPERVISOR), north, make_password(None))
    Controls.objects.create(pk=1, **Controls.OFF)  # Until the history is in.
    for keeper in (staff["supervisor"], northern):
        count_vault(staff=keeper, branch=keeper.branch, counted=Counted(IN_THE_VAULT, {}), reason="", now=now)
    for cashier in (staff["demo"], staff["caja"], staff["supervisor"], northern):
        open_till(staff=cashier, floats=FLOATS, now=now)

    branches = [main, main, main, north]
    women, men = _people(WOMEN, 52, 99900100, branches, random), _people(MEN, 20, 99900300, branches, random)
    firms = [
        build_member(branch=main, document_type="RUC", document_number=_ruc(serial), legal_name=name)
        for serial, name in enumerate(FIRMS, start=1)
    ]
    index_names(Member.objects.bulk_create([*women, *men, *firms]))
    products = load_catalogue(staff=staff["admin"], approved_at=timezone.now())
    today = timezone.localdate(now)
    return Cast(now, today, random, products, staff["caja"], staff["supervisor"], northern, women, men, firms)

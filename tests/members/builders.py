from itertools import count

from stdnum.pe import ruc

from members.search import index_names
from members.services import build_member

_serial = count(1)


def make_member(branch, **details):
    """A made-up person with a DNI of their own. `details` are the arguments of `build_member`."""
    serial = next(_serial)
    made_up = {
        "document_type": "DNI",
        "document_number": f"{99000000 + serial}",
        "given_names": f"Socia {serial}",
        "first_surname": "Ejemplo",
        "second_surname": "Ficticia",
    }
    member = build_member(branch=branch, **{**made_up, **details})
    member.save()
    index_names([member])
    return member


def make_firm(branch, **details):
    serial = next(_serial)
    digits = f"20{99000000 + serial}"
    made_up = {"document_number": digits + ruc.calc_check_digit(digits), "legal_name": f"Empresa Ficticia {serial}"}
    return make_member(branch, document_type="RUC", **{**made_up, **details})

import pytest

from members.models import Member
from members.search import find_members, matching
from members.services import update_member
from tests.members.builders import make_firm, make_member

MARIA = "María Inés Quispe Ñahui"
MARIO = "Mario D'Angelo Quispe-Ruiz"
FIRM = "Textiles 2000 S.A.C."


@pytest.fixture
def maria(branch):
    make_firm(branch, legal_name=FIRM, document_number="20000000001")
    make_member(branch, given_names="Mario", first_surname="D'Angelo", second_surname="Quispe-Ruiz")
    names = {"given_names": "María Inés", "first_surname": "Quispe", "second_surname": "Ñahui"}
    return make_member(branch, document_number="04512873", **names)


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("ñahui maría", [MARIA]),
        ("NAHUI, Ines", [MARIA]),
        ("quis mar", [MARIA, MARIO]),
        ("dangelo", [MARIO]),
        ("angelo ruiz", [MARIO]),
        ("D’Angelo", [MARIO]),
        ("textiles sac", [FIRM]),
        ("2000", [FIRM]),
        ("04512873", [MARIA]),
        ("dni 0451", [MARIA]),
        ("10045128739", [MARIA]),
        ("RUC 20000000001", [FIRM]),
        ("maria ruiz", []),
        ("", []),
        ("% _ \\ \0", []),
        ("z" * 5000, []),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_members_are_found_as_people_type(maria, typed, names):
    assert [member.name for member in find_members(typed, 10)] == names
    assert {member.name for member in Member.objects.filter(matching(typed))} == set(names)


def test_a_corrected_name_is_found_and_the_old_one_is_not(maria, teller):
    update_member(staff=teller, member=maria, second_surname="Peña")
    assert find_members("pena") == [maria]
    assert find_members("nahui") == []


def test_the_limit_is_filled_in_two_queries(branch, django_assert_num_queries):
    for _ in range(7):
        make_member(branch, given_names="Mamani", first_surname="Mamanchura")
    with django_assert_num_queries(2):
        assert len({member.pk for member in find_members("mama", 5) if member.branch}) == 5

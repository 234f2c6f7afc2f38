from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from core.models import Branch, Role, Staff
from core.storage.compiled import CompiledQuery
from tests.support import make_staff


def test_the_sql_is_built_once_and_the_rows_are_always_fresh(teller, supervisor):
    built = []

    @CompiledQuery
    def named(username, code):
        built.append(username)
        return Staff.objects.filter(branch__code=code, is_active=True, username=username).select_related("branch")

    assert [named.first(name, "001") for name in ("cajera", "supervisora", "nadie")] == [teller, supervisor, None]
    assert named.first("cajera", "002") is None
    Branch.objects.update(name="Otra")
    assert named.first("cajera", "001").branch.name == "Otra"
    assert len(built) == 1


@pytest.mark.parametrize("username", ["x' OR '1'='1", "%s", "100%", "ñandú"])
def test_an_argument_stays_text(teller, username):
    named = CompiledQuery(lambda name: Staff.objects.filter(username=name).values_list("username", flat=True))
    assert named.all(username) == []
    make_staff(username, teller.branch, Role.TELLER)
    assert named.all(username) == [username]


def test_any_number_of_arguments_is_taken_beyond_what_postgresql_can_bind(teller, supervisor):
    among = CompiledQuery(lambda *ids: Staff.objects.filter(pk__in=ids).order_by("pk"))
    many = 70_000 if connection.vendor == "postgresql" else 500
    assert among.all(supervisor.pk) == [supervisor]
    assert among.all(supervisor.pk, teller.pk, *range(-many, 0)) == [teller, supervisor]


def test_each_thread_reads_through_its_own_connection(transactional_db, branch):
    names = CompiledQuery(lambda code: Branch.objects.filter(code=code).values_list("name", flat=True))

    def from_another_thread():
        try:
            return names.all("001")
        finally:
            connection.close()

    with transaction.atomic(), ThreadPoolExecutor(1) as other:
        Branch.objects.update(name="Sin confirmar")
        assert names.all("001") == ["Sin confirmar"]
        assert other.submit(from_another_thread).result() == ["Central"]

import json
import threading
import zipfile
from decimal import Decimal

import pytest
from axes.models import AccessAttempt
from django.apps import apps
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from core.documents.pdf import store_rendered
from core.models import Branch, Institution
from core.outbox.models import Job
from ledger.models import JournalLine, Till
from operations.backup import saving
from operations.backup.archive import MANIFEST
from operations.backup.schema import models_by_table
from tests.ledger.builders import in_cash, open_till
from tests.members.builders import make_member
from tests.products.builders import make_product
from tests.savings.builders import make_account, move
from tests.support import make_staff

pytestmark = pytest.mark.django_db(transaction=True)


def everything():
    models = models_by_table(apps).values()
    return {model: list(model._base_manager.order_by("pk").values()) for model in models if model is not Session}


def empty_the_database():
    call_command("flush", interactive=False)


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[member] = change(members[member])
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "copia.zip"


def test_a_restore_gives_back_every_value_and_the_guards(file, teller, client_of):
    make_member(teller.branch, given_names="Ñusta", address='Jr. "Unión"\t\\N 100% \u2028')
    make_product()
    open_till(teller, soles="0.10")
    move(teller, make_account(teller), "25.50", order=in_cash(teller))
    store_rendered(bytes(range(256)), "a.pdf")
    client_of(teller)
    before = everything()
    call_command("backup", file)
    assert file.stat().st_mode & 0o777 == 0o600

    empty_the_database()
    call_command("restore", file)

    assert everything() == before
    assert not Session.objects.exists()
    call_command("verify")
    assert Branch.objects.create(code="009", name="Nueva").pk > teller.branch_id
    with pytest.raises(IntegrityError, match="cannot be edited"), transaction.atomic():
        JournalLine.objects.update(amount=Decimal(1))
    with pytest.raises(IntegrityError):
        make_staff("nadie", Branch(pk=999))


def test_a_backup_of_an_earlier_release_is_migrated_as_it_is_restored(file, branch):
    call_command("migrate", "outbox", "zero", verbosity=0)
    try:
        call_command("backup", file)
    finally:
        call_command("migrate", verbosity=0)
    assert f"{Job._meta.db_table}.jsonl" not in zipfile.ZipFile(file).namelist()
    empty_the_database()
    call_command("restore", file)
    assert Branch.objects.get() == branch
    assert Job.objects.create(task="x", retry_at=timezone.now()).pk


def test_a_backup_is_one_moment_and_makes_nobody_wait(file, teller, monkeypatch):
    write_rows = saving.write_rows

    def post():
        open_till(teller)
        connection.close()

    def write_while_a_teller_posts(archive, table, batches):
        if table == JournalLine._meta.db_table:
            thread = threading.Thread(target=post)
            thread.start()
            thread.join()
        return write_rows(archive, table, batches)

    monkeypatch.setattr(saving, "write_rows", write_while_a_teller_posts)
    tables = saving.save_backup(path=file, now=timezone.now()).tables
    assert JournalLine.objects.exists()
    assert tables[Till._meta.db_table].rows == tables[JournalLine._meta.db_table].rows == 0


def test_nothing_is_ever_replaced(file, branch):
    call_command("backup", file)
    saved, before = file.read_bytes(), everything()
    with pytest.raises(CommandError, match="already exists"):
        call_command("backup", file)
    with pytest.raises(CommandError, match="not empty"):
        call_command("restore", file)
    with pytest.raises(CommandError, match="cannot be written"):
        call_command("backup", file / "inside.zip")
    assert (file.read_bytes(), everything()) == (saved, before)
    assert list(file.parent.iterdir()) == [file]


def test_a_damaged_or_later_backup_is_refused_and_leaves_the_database_as_it_was(file, branch):
    call_command("backup", file)
    good = file.read_bytes()
    empty_the_database()

    def refused(cause):
        with pytest.raises(CommandError, match=cause):
            call_command("restore", file)
        assert not Institution.objects.exists()
        file.write_bytes(good)

    inside = good.index(b"core_branch.jsonl") + 45
    for content in (b"", b"name,amount\n", good[:-100], good[:inside] + b"\0\0\0" + good[inside + 3 :]):
        file.write_bytes(content)
        refused("is damaged, or is not a file")

    def from_the_future(manifest):
        fields = json.loads(manifest)
        return json.dumps({**fields, "release": "9.0", "migrations": [*fields["migrations"], ["core", "9000_later"]]})

    rewrite(file, MANIFEST, from_the_future)
    refused("from Cuadra 9.0")
    rewrite(file, "core_institution.jsonl", lambda rows: b"")
    refused("core_institution has 0 rows, and should have 1")
    file.unlink()
    refused("cannot be read")


def test_every_column_is_of_a_kind_that_both_databases_read_alike():
    kinds = {field.get_internal_type() for model in apps.get_models() for field in model._meta.concrete_fields}
    assert "DurationField" not in kinds


def test_a_backup_holds_no_failed_sign_in(file, teller):
    AccessAttempt.objects.create(username="clave-mal-puesta", failures_since_start=1)
    call_command("backup", file)
    with zipfile.ZipFile(file) as archive:
        assert not any(b"clave-mal-puesta" in archive.read(name) for name in archive.namelist())

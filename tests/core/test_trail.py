from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.models import AuditRecord
from core.trail import audit
from core.trail.changes import changes_of
from members.services import update_member
from tests.members.builders import make_member
from tests.support import TODAY, page_text


@pytest.fixture
def found(compliance, client_of):
    client = client_of(compliance)
    return lambda **query: [row.record.action for row in client.get("/auditoria/", query).context["table"].rows]


def test_values_read_as_they_do_on_the_pages(teller, branch):
    before = {"birth_date": None, "document_type": "DNI", "terms": {"amount": Decimal("1200.00")}}
    after = {"birth_date": date(1990, 5, 2), "document_type": "CE", "terms": {"amount": Decimal("1234567.50")}}
    audit.record(teller, "Changed", make_member(branch), before=before, after=after)
    shown = {change[1:] for change in changes_of(AuditRecord.objects.get(action="Changed"))}
    assert shown == {("—", "02/05/1990"), ("DNI", "Carné de extranjería"), ("1,200.00", "1,234,567.50")}


def test_a_record_shows_who_changed_what_as_text(teller, compliance, branch, client_of):
    member = update_member(staff=teller, member=make_member(branch), address="Jr. <b>Uno</b>")
    response = client_of(compliance).get(AuditRecord.objects.latest("pk").get_absolute_url())
    assert "Quién Cajera de Prueba" in page_text(response)
    assert "Dirección — Jr. <b>Uno</b>" in page_text(response)
    assert f'href="{member.get_absolute_url()}"' in response.text


def test_the_search_finds_a_subject_a_value_a_person_and_an_action_in_spanish(found, teller, supervisor, branch):
    audit.record(teller, "Changed a branch", branch, before={"address": "Jr. Ñaña"}, after={"address": "Av. Perú"})
    audit.record(supervisor, "Signed in", supervisor)
    for words in ("central", "NANA", "cajera peru", "modifico agencia"):
        assert found(q=words) == ["Changed a branch"]
    assert found(q="central sesión") == []
    assert found(staff=supervisor.pk) == found(action="Signed in") == ["Signed in"]
    assert found(subject_type="core.branch", subject_id=branch.pk) == ["Changed a branch"]


def test_dates_are_whole_days_in_lima(found, teller, set_today):
    set_today(TODAY - timedelta(days=1))
    audit.record(teller, "Yesterday", teller)
    set_today(TODAY)
    audit.record(teller, "Today", teller)
    assert (found(since=TODAY), found(until=TODAY - timedelta(days=1))) == (["Today"], ["Yesterday"])


def test_only_a_look_at_another_branch_is_recorded(teller, compliance, branch, other_branch):
    for staff, place in ((teller, branch), (compliance, other_branch), (teller, other_branch)):
        audit.record_lookup(staff, place, place)
    record = AuditRecord.objects.get()
    assert (record.staff, record.branch, record.after) == (teller, branch, {"home_branch": "Norte"})


def test_a_longer_trail_takes_no_more_queries(found, teller):
    counts = []
    for _ in range(2):
        for _ in range(5):
            audit.record(teller, "Signed in", teller)
        with CaptureQueriesContext(connection) as queries:
            found()
        counts.append(len(queries))
    assert counts[0] == counts[1]

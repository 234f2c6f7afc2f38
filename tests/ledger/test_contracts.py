"""A kind of contract that nothing knows of is found, once it registers, by all that spans the kinds."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.urls import reverse
from djmoney.money import Money

from closing.tasks import close_days
from ledger import contracts
from ledger.contracts import BalanceKind, Hit, Holdings, Total
from ledger.findings import Check, Finding
from ledger.models import LedgerAccount
from members.models import Member
from reports.models import Difference, Summary
from tests.members.builders import make_member
from tests.support import TODAY, page_text


class Pledges(BalanceKind):
    """Each member stands in for a pledge of S/ 77."""

    name, position, model = "pledges", 40, Member
    check = Check("pledges", "Prendas", "", lambda ids: (Finding(f"PR-{pk}", "Oxidada") for pk in ids), Member, 10)

    def __init__(self):
        self.closed = []

    def find(self, text, limit):
        return [Hit("PR-1", "Un anillo", "/prendas/1/")] if text == "PR-1" else []

    def holdings(self, member_id, today):
        return Holdings("desk/by_currency.html", [], [(Total.SAVED, Money(77, "USD"))])

    def reverse(self, *, order, receipt, reason):
        raise NotImplementedError

    def behind(self, day):
        return Member.objects.exclude(pk__in=self.closed).order_by("pk")

    def close(self, ids, day, today):
        self.closed += ids

    def control_totals(self, currency):
        return {LedgerAccount.SAVINGS: Decimal(-77)} if currency == "PEN" else {}

    def branch_totals(self, days):
        return [((day, each.branch_id, "PEN"), {"savings": 77}) for day in days for each in Member.objects.all()]


@pytest.fixture
def pledges(monkeypatch):
    reverse("desk:home")  # This loads the reports, which would ask a member for a contract's number.
    contracts.kinds()
    monkeypatch.setattr(contracts, "_registered", dict(contracts._registered))
    contracts.register(kind := Pledges())
    return kind


@pytest.fixture
def member(branch):
    return make_member(branch)


def test_search_and_the_members_page_show_it(pledges, member, teller, client_of):
    client = client_of(teller)
    assert client.get(reverse("desk:search"), {"q": "PR-1"}).url == "/prendas/1/"
    assert "Ahorros US$ 77.00" in page_text(client.get(member.get_absolute_url())).replace("\xa0", " ")


def test_the_close_reaches_it_and_the_summaries_count_it(pledges, member, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        assert close_days(through=TODAY - timedelta(1)).total == 1
    assert pledges.closed == [member.pk]
    assert Summary.objects.get(currency="PEN").savings == 77


def test_verify_runs_its_check_and_holds_the_journal_to_its_totals(pledges, member):
    with pytest.raises(CommandError, match="2 differences"):
        call_command("verify")
    assert list(Difference.objects.order_by("pk").values_list("stage", "record")) == [
        ("pledges", f"PR-{member.pk}"),
        ("totals", "PEN"),
    ]


def test_the_order_of_registering_changes_nothing(monkeypatch):
    listed = contracts.kinds()
    monkeypatch.setattr(contracts, "_registered", {kind.name: kind for kind in reversed(listed)})
    assert [kind.name for kind in contracts.kinds()] == ["shares", "loans", "groups", "savings", "deposits"]


def test_a_name_can_be_taken_once(pledges):
    with pytest.raises(ImproperlyConfigured, match="pledges"):
        contracts.register(Pledges())

from itertools import count

import pytest
from django.core.exceptions import ValidationError

from groups.models import Cycle
from groups.selectors import loans_of
from ledger.models import Receipt
from tests.groups.builders import FIRST_DUE, applied_cycle, cycle_terms, live_cycle, make_group, meet, members_of
from tests.loans.test_races import at_once
from tests.members.builders import make_member

pytestmark = pytest.mark.django_db(transaction=True)


def test_one_of_two_groups_gets_a_member_that_they_share(supervisor):
    first, product = make_group(supervisor), cycle_terms().product
    groups, turn = [first, make_group(supervisor, members=[members_of(first)[0], make_member(first.branch)])], count()
    assert at_once(lambda: applied_cycle(supervisor, groups[next(turn)], product=product)) == {Cycle, ValidationError}


def test_one_of_two_officers_posts_the_meeting(supervisor, monkeypatch):
    monkeypatch.setattr("loans.tasks.queue", lambda *job: None)
    cycle = live_cycle(supervisor)
    assert at_once(lambda: meet(supervisor, cycle, FIRST_DUE, "141", seen=3)) == {Receipt, ValidationError}
    assert {str(loan.balance) for loan in loans_of(cycle)} == {"886.83"}

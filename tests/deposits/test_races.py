from functools import partial

import pytest

from core.models import Role
from deposits.services.closing import close_deposits
from tests.deposits.builders import day, history, make_deposit, take_out
from tests.racing import refusals_in_race
from tests.savings.builders import make_account
from tests.support import make_staff

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("books_agree")]


def test_two_tellers_and_two_closes_pay_a_deposit_once(teller, other_branch, set_today):
    deposit = make_deposit(teller, payout=30, account=make_account(teller))
    set_today(day(65))
    close = partial(close_deposits, [deposit.pk], day(64), day(65))
    tellers = (teller, make_staff("nortena", other_branch, Role.TELLER))
    assert refusals_in_race(close, close, *(partial(take_out, each, deposit) for each in tellers)) == 1
    assert [kind for kind, *_rest in history(deposit)] == ["opening", "payout", "payout", "cancellation"]

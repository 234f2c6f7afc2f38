"""Opening a deposit, taking it out, and reversing either."""

from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from core.confirming import NeedsConfirming
from core.needs import NeedsSupervisor
from deposits.models import TermDeposit
from ledger.models import Channel, Receipt
from ledger.reversal import is_reversible
from loans.services.dossier import add_collateral, release_collateral
from products.deposit_conditions import EarlyBand
from savings.services.counter import close_account
from tests.deposits.builders import close_until, day, history, items, make_deposit, make_deposit_product, take_out
from tests.ledger.builders import by_transfer, in_cash, open_till
from tests.loans.builders import make_loan, pay
from tests.members.builders import make_member
from tests.products.builders import make_savings_product
from tests.savings.builders import fresh, make_account, move, refusal, undo
from tests.support import TODAY

pytestmark = pytest.mark.usefixtures("books_agree")


@pytest.fixture
def account(teller):
    return make_account(teller, "30000", product=make_savings_product(tea="0"))


def from_account(staff, account):
    return by_transfer(staff, channel=Channel.ACCOUNT, account_id=account.pk, reference="")


def opening_of(deposit):
    return deposit.movements.first().receipt


@pytest.mark.parametrize(
    ("amount", "days", "tea"),
    [("500", 30, "2.5"), ("19999.99", 359, "4.6"), ("20000", 359, "5"), ("20000", 360, "6.4"), ("500", 1800, "6.3")],
)
def test_the_grid_gives_the_rate(teller, amount, days, tea):
    assert make_deposit(teller, amount, days).tea == Decimal(tea)


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({"amount": "499.99"}, "amount"),
        ({"days": 29}, "days"),
        ({"days": 1801}, "days"),
        ({"payout": 90}, "payout"),
        ({"tea": Decimal("6.41")}, "tea"),
        ({"tea": Decimal(0)}, "tea"),
        ({"payout": 30}, "pays_into"),
        ({"at_maturity": "renew"}, "pays_into"),
        ({"payout": 30, "at_maturity": "capitalise"}, "at_maturity"),
        ({"opened_on": day(1)}, "on"),
    ],
)
def test_what_the_tariff_does_not_offer_is_refused(supervisor, asked, field):
    assert refusal(make_deposit, supervisor, **asked)[0] == field
    assert not TermDeposit.objects.exists()


def test_it_pays_only_into_an_account_of_its_holder(teller, account):
    assert refusal(make_deposit, teller, account=account, member=make_member(teller.branch))[0] == "pays_into"


def test_another_rate_takes_a_supervisor(teller, supervisor):
    with pytest.raises(NeedsSupervisor):
        make_deposit(teller, tea=Decimal("6.20"))
    assert make_deposit(supervisor, tea=Decimal("6.20")).tea == Decimal("6.20")


def test_the_itf_goes_on_top_of_cash_and_not_on_the_holders_own_money(teller, account):
    open_till(teller)
    assert opening_of(make_deposit(teller, "20000", order=in_cash(teller))).amount == Decimal("20001.00")
    make_deposit(teller, "20000", account=account, order=from_account(teller, account))
    assert fresh(account).balance == 10000


def test_a_form_sent_twice_opens_one_deposit_and_pays_it_once(teller):
    opening, member, paying = by_transfer(teller), make_member(teller.branch), by_transfer(teller)
    (deposit,) = {make_deposit(teller, member=member, order=opening) for _time in range(2)}
    assert take_out(teller, deposit, paying) == take_out(teller, deposit, paying)
    assert "ya fue pagado" in refusal(take_out, teller, deposit)[1]


def test_an_early_cancellation_earns_its_band_once_the_loss_is_confirmed(teller, set_today):
    deposit = make_deposit(teller)
    set_today(day(270))
    with pytest.raises(NeedsConfirming, match=r"53\.01"):
        take_out(teller, deposit, by_transfer(teller, confirmed=frozenset()))
    receipt = take_out(teller, deposit)
    assert items(receipt) == [("Monto depositado", "1000.00"), ("Interés ganado", "5.99"), ("ITF", "-0.05")]
    assert (receipt.amount, deposit.status) == (Decimal("-1005.94"), "cancelled")


def test_payouts_are_taken_back_even_if_no_close_made_them(supervisor, account, set_today):
    product = make_deposit_product((day(-1), "7.25"), early=(EarlyBand(from_day=30, basis="share", rate=Decimal(20)),))
    deposit = make_deposit(supervisor, "20000", 400, payout=30, account=account, product=product)
    set_today(day(128))
    receipt = take_out(supervisor, deposit, from_account(supervisor, account))
    assert receipt.amount == Decimal("-19634.67")
    assert fresh(account).balance == Decimal("50102.63")


def test_bands_that_name_a_savings_rate_or_the_grid_are_fixed_at_opening(teller):
    savings = make_savings_product(rates={day(-9): "1.25", day(60): "0.10"})
    early = (EarlyBand(from_day=10, basis="savings", product_id=savings.pk), EarlyBand(from_day=100, basis="term"))
    terms = make_deposit(teller, product=make_deposit_product(early=early)).movements.get().terms
    spans = [(span.first_day, str(span.tea)) for span in terms.early_spans]
    assert spans == [(0, "0.00"), (10, "1.25"), (100, "3.50"), (180, "4.60")]


def test_cancelling_never_earns_more_than_staying(teller):
    product = make_deposit_product(early=(EarlyBand(from_day=0, basis="tea", rate=Decimal(9)),))
    assert make_deposit(teller, product=product).movements.get().terms.early_tea(100) == Decimal("5.90")


def test_on_the_day_of_maturity_it_is_paid_in_full_though_it_was_to_renew(teller, set_today):
    deposit = make_deposit(teller, at_maturity="capitalise")
    close_until(set_today, day(360))
    assert take_out(teller, deposit).amount == Decimal("-1058.95")
    close_until(set_today, day(362), deposit)
    assert [kind for kind, *_rest in history(deposit)] == ["opening", "withdrawal"]


def test_a_tellers_daily_limit_counts_savings_and_deposits_together(controls, teller, account):
    deposit = make_deposit(teller, "6000", account=account)
    controls()
    move(teller, account, "-5000")
    with pytest.raises(NeedsSupervisor):
        take_out(teller, deposit)


def test_reversing_a_cancellation_makes_the_payouts_that_it_missed(supervisor, account, set_today):
    deposit = make_deposit(supervisor, "20000", payout=30, account=account)
    close_until(set_today, day(45))
    cancellation = take_out(supervisor, deposit)
    close_until(set_today, day(95))
    undo(supervisor, cancellation)
    assert [(kind, on) for kind, on, *_rest in history(deposit)][1:] == [("payout", 30), ("payout", 60), ("payout", 90)]
    assert fresh(account).balance == Decimal("30310.98")


def test_reversing_an_opening_takes_back_its_payouts(supervisor, account, set_today):
    deposit = make_deposit(supervisor, "30000", payout=30, account=account, order=from_account(supervisor, account))
    close_until(set_today, day(65))
    assert not is_reversible(Receipt.objects.latest("pk"))
    move(supervisor, account, "-300")
    undo(supervisor, opening_of(deposit))
    deposit.refresh_from_db()
    assert (deposit.status, history(deposit), fresh(account).balance) == ("annulled", [], 29700)
    assert "ya fue pagado" in refusal(take_out, supervisor, deposit)[1]


def test_an_opening_is_not_reversed_under_its_withdrawal(supervisor):
    deposit = make_deposit(supervisor)
    take_out(supervisor, deposit)
    assert "fue retirado" in refusal(undo, supervisor, opening_of(deposit))[1]


def test_the_account_that_it_pays_into_stays_open(supervisor, account):
    deposit = make_deposit(supervisor, account=account)
    assert deposit.number in refusal(close_account, order=by_transfer(supervisor), account=account)[1]
    cancellation = take_out(supervisor, deposit)
    close_account(order=by_transfer(supervisor), account=account)
    assert account.number in refusal(undo, supervisor, cancellation)[1]


def pledge(supervisor, loan, deposit, value="1000"):
    pledged = {"kind": "deposit", "description": "", "value": Decimal(value), "contract": deposit.number}
    add_collateral(staff=supervisor, loan=loan, today=TODAY, **pledged)


@pytest.mark.parametrize("freed_by", ["payoff", "release"])
def test_a_pledged_deposit_stays_while_the_loan_is_live(supervisor, freed_by):
    loan = make_loan(supervisor)
    deposit = make_deposit(supervisor, member=loan.member)
    pledge(supervisor, loan, deposit)
    assert loan.number in refusal(take_out, supervisor, deposit)[1]
    assert loan.number in refusal(undo, supervisor, opening_of(deposit))[1]
    if freed_by == "payoff":
        pay(supervisor, loan, TODAY)
    else:
        release_collateral(staff=supervisor, collateral=loan.collateral.get(), today=TODAY)
    assert take_out(supervisor, deposit).amount == Decimal("-999.95")


def test_a_pledge_is_of_ones_own_deposit_and_within_what_is_free(supervisor):
    first = make_loan(supervisor)
    second, deposit = make_loan(supervisor, member=first.member), make_deposit(supervisor, member=first.member)
    assert refusal(pledge, supervisor, first, make_deposit(supervisor))[0] == "contract"
    pledge(supervisor, first, deposit, "700")
    assert refusal(pledge, supervisor, second, deposit, "300.01") == (
        "value",
        "De ese depósito solo quedan S/ 300.00 sin comprometer.",
    )


def test_a_pledged_deposit_renews_whenever_the_close_reaches_it(supervisor, account, set_today):
    loan = make_loan(supervisor, member=account.member)
    deposit = make_deposit(supervisor, days=30, account=account)
    pledge(supervisor, loan, deposit)
    set_today(day(40))
    pay(supervisor, loan, day(40))
    close_until(set_today, day(70), deposit)
    assert [(kind, on) for kind, on, *_rest in history(deposit)][1:] == [("renewal", 30), ("maturity", 60)]


def test_verify_names_a_deposit_whose_stored_figures_are_wrong(teller, capsys):
    deposit = make_deposit(teller)
    TermDeposit.objects.update(next_payout_on=day(1))
    with pytest.raises(CommandError):
        call_command("verify")
    assert deposit.number in capsys.readouterr().out
    deposit.save(update_fields=["next_payout_on"])

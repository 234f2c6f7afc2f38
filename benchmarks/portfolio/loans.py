"""One live loan for each member, with its whole history: paid on time, late, in arrears or prepaid."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from django.utils import timezone

from benchmarks.portfolio.lender import Cast
from benchmarks.portfolio.names import OLD_LOAN_DAYS
from core.typed.fields import new_key
from formulas.events import Intent, Reduction
from formulas.position import due
from ledger.models import Channel
from loans.booking.draft import Change, LoanDraft, load_histories
from loans.booking.save import post_changes
from loans.services.applications import build_loan, save_applications
from loans.services.decisions import decide
from loans.services.disbursements import stage_disbursement
from loans.services.payments import Tender, stage_payment
from products.pricing.offers import LoanRequest, Offer, Pricer

TERMS = (6, 12, 12, 12, 18, 18, 24, 24, 36)
DAYS_LATE = (0, 0, 0, 0, 0, 0, 0, 1, 3, 8)
SHARE_IN_ARREARS = 0.08
CHANCE_OF_PREPAYING = 0.005


def _request(cast: Cast, rng: Random) -> LoanRequest:
    installments = rng.choice(TERMS)
    return LoanRequest(
        product=cast.products["emprendedor"],
        amount=Decimal(min(max(round(rng.lognormvariate(8.3, 0.8), -1), 500), 60_000)).quantize(Decimal("0.01")),
        currency="USD" if rng.random() < 0.05 else "PEN",
        installments=installments,
        # Most are in the first part of their term, as in a portfolio that grows.
        disbursed_on=cast.today - timedelta(1 + int(rng.triangular(0, (installments - 1) * 29, 0))),
        tea=Decimal(rng.randrange(2400, 7500, 25)).scaleb(-2),
        insurance_consent=rng.random() < 0.8,
    )


def _requests(cast: Cast, rng: Random) -> list[LoanRequest]:
    usual = replace(_request(cast, rng), amount=Decimal("8000.00"), currency="PEN", insurance_consent=True)
    named = [
        replace(usual, installments=installments, disbursed_on=cast.today - timedelta(age))
        for installments, age in ((24, OLD_LOAN_DAYS), (24, 1), (36, 100))
    ]
    others = [_request(cast, rng) for _member in cast.members[len(named) :]]
    return [*named, *sorted(others, key=lambda request: request.disbursed_on)][: len(cast.members)]


def _history(draft: LoanDraft, offer: Offer, today: date, rng: Random, *, regular: bool) -> Iterator[Change]:
    yield stage_disbursement(draft, offer, channel=Channel.TRANSFER)
    in_arrears = not regular and rng.random() < SHARE_IN_ARREARS
    stops_on = today - timedelta(rng.randint(5, 200) if in_arrears else 0)
    while (state := draft.standing.state).cleared < len(state.rows) - 1:
        on = state.rows[state.cleared].due_on + timedelta(rng.choice(DAYS_LATE))
        if on >= stops_on:
            return
        tender = Tender(on=on, amount=due(state, on).total)
        if not regular and rng.random() < CHANCE_OF_PREPAYING and state.balance > 8 * state.level:
            tender = Tender(on=on, amount=4 * state.level, intent=Intent.PREPAYMENT, reduce=Reduction.INSTALLMENT)
        yield stage_payment(draft, tender, channel=Channel.TRANSFER, itf_rate=offer.terms.itf_rate)


def lend(cast: Cast, rng: Random) -> None:
    requests = _requests(cast, rng)
    offers = list(map(Pricer(historic=True).price, requests))
    loans = [
        build_loan(
            key=new_key(),
            member=member,
            branch=member.branch,
            officer=cast.officers[member.branch_id],
            request=request,
            offer=offer,
        )
        for member, request, offer in zip(cast.members, requests, offers, strict=True)
    ]
    save_applications(staff=cast.supervisor, loans=loans)
    decide(staff=cast.supervisor, loans=loans, now=timezone.now())
    drafts = [LoanDraft(loan) for loan in loans]
    load_histories(drafts)
    changes = [
        change
        for place, (draft, offer) in enumerate(zip(drafts, offers, strict=True))
        for change in _history(draft, offer, cast.today, rng, regular=place < 3)
    ]
    changes.sort(key=lambda change: change.movement.value_date)
    post_changes([(cast.order(each.draft.loan.branch_id, each.movement.value_date), each) for each in changes])

"""Individual loans in every state: up to date, late, prepaid, refinanced, paid off, written off and waiting."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from core.typed.fields import new_key
from formulas.events import Intent, Reduction
from formulas.position import due
from ledger.models import Channel
from loans.booking.draft import Change, LoanDraft, load_histories
from loans.booking.save import post_changes
from loans.models import Loan
from loans.services.applications import build_loan, save_applications
from loans.services.corrections import record_recovery, write_off
from loans.services.decisions import decide
from loans.services.disbursements import stage_disbursement
from loans.services.payments import Tender, stage_payment
from loans.services.rescheduling import NewTerms, stage_reschedule
from members.models import Member
from operations.demo.cast import Cast
from products.pricing.offers import LoanRequest, Offer, Pricer

DAYS_IN_ARREARS = (3, 6, 14, 25, 44, 75, 130)
EMPLOYERS = ("Municipalidad de Ejemplo", "Municipalidad de Ejemplo", "Colegio Ficticio N.º 1")


@dataclass(frozen=True)
class Story:
    """The client pays each instalment that falls due before `stops_on`, and makes one `extra` payment."""

    member: Member
    request: LoanRequest
    stops_on: date
    extra: Tender | None = None
    employer: str = ""


def _request(cast: Cast, days_ago: int, currency: str = "PEN", first_due_on: date | None = None) -> LoanRequest:
    return LoanRequest(
        product=cast.products["emprendedor"],
        amount=Decimal(cast.random.randrange(2000, 15001 if currency == "PEN" else 6001, 500)),
        currency=currency,
        installments=cast.random.choice((12, 18, 24)),
        disbursed_on=cast.today - timedelta(days_ago),
        first_due_on=first_due_on,
        insurance_consent=cast.random.random() < 0.8,
    )


def _stories(cast: Cast, members: Iterator[Member]) -> Iterator[Story]:
    today, tomorrow = cast.today, cast.today + timedelta(1)
    for serial in range(20):
        yield Story(next(members), _request(cast, 12 + serial * 17, "USD" if serial % 7 == 3 else "PEN"), tomorrow)
    for stops_on in (today, today, today, tomorrow, tomorrow):
        yield Story(next(members), _request(cast, 30, first_due_on=today), stops_on)
    for days in (*DAYS_IN_ARREARS, 200):
        missed = today - timedelta(days)
        request = _request(cast, days + 121, first_due_on=missed - timedelta(91))
        yield Story(next(members), replace(request, amount=min(request.amount, Decimal(4500))), missed - timedelta(5))
    lately = today - timedelta(40)
    for extra in (
        Tender(on=lately, amount=Decimal(3000), intent=Intent.PREPAYMENT, reduce=Reduction.TERM),
        Tender(on=lately, amount=Decimal(2500), intent=Intent.PREPAYMENT, reduce=Reduction.INSTALLMENT),
        Tender(on=lately, amount=None, intent=Intent.PAYOFF),
    ):
        yield Story(next(members), replace(_request(cast, 170), amount=Decimal(12000)), tomorrow, extra)
    payroll = replace(_request(cast, 0), product=cast.products["convenio"], disbursed_on=date(2021, 5, 31))
    for amount, employer in zip((9000, 14000, 11500), EMPLOYERS, strict=True):
        request = replace(payroll, amount=Decimal(amount), installments=72)
        yield Story(next(members), request, tomorrow, employer=employer)
    yield Story(next(members), _request(cast, 0), tomorrow)


def _tenders(story: Story, draft: LoanDraft, cast: Cast) -> Iterator[Tender]:
    """Read lazily, so that each one sees the payments before it."""
    extra = story.extra
    while (due_on := draft.standing.state.next_due_on) and due_on < story.stops_on:
        if extra and extra.on < due_on:
            yield extra
            extra = None
            continue
        on = min(cast.today, due_on + timedelta(cast.random.choice((0, 0, 0, 0, 0, 0, 2, 4))))
        on = max(on, draft.standing.last_moved_on)
        yield Tender(on=on, amount=due(draft.standing.state, on).total)


def _history(story: Story, offer: Offer, draft: LoanDraft, cast: Cast) -> Iterator[Change]:
    yield stage_disbursement(draft, offer, channel=Channel.TRANSFER)
    for tender in _tenders(story, draft, cast):
        yield stage_payment(draft, tender, channel=Channel.TRANSFER, itf_rate=offer.terms.itf_rate)


def _apply(cast: Cast, stories: list[Story]) -> tuple[list[Loan], list[Offer]]:
    pricer = Pricer(historic=True)
    offers = [pricer.price(story.request) for story in stories]
    loans = [
        build_loan(
            key=new_key(),
            member=story.member,
            branch=story.member.branch,
            officer=cast.officer_of(story.member),
            request=story.request,
            offer=offer,
            employer=story.employer,
        )
        for story, offer in zip(stories, offers, strict=True)
    ]
    save_applications(staff=cast.teller, loans=loans)
    return loans, offers


def load(cast: Cast) -> None:
    members = iter([*cast.firms[:2], *cast.men, *reversed(cast.women)])
    stories = sorted(_stories(cast, members), key=lambda story: story.request.disbursed_on)
    loans, offers = _apply(cast, stories)
    decide(staff=cast.supervisor, loans=loans, now=cast.now)
    drafts = [LoanDraft(loan) for loan in loans]
    load_histories(drafts)
    changes = [change for each in zip(stories, offers, drafts, strict=True) for change in _history(*each, cast)]
    changes.sort(key=lambda change: change.movement.value_date)
    post_changes([(cast.order(each.draft.loan.officer, each.movement.value_date), each) for each in changes])

    lost = min(zip(stories, loans, strict=True), key=lambda each: each[0].stops_on)[1]
    order = cast.order(cast.supervisor, cast.today - timedelta(20))
    write_off(order=order, loan=lost, reason="Cerró su negocio y no se le ubica.")
    record_recovery(order=cast.order(cast.teller, cast.today - timedelta(6)), loan=lost, amount=Decimal(300))

    waiting, _offers = _apply(cast, [Story(next(members), _request(cast, 0), cast.today) for _serial in range(4)])
    decide(staff=cast.supervisor, loans=waiting[:1], now=cast.now)
    _refinance_one(cast, next(members))


def _refinance_one(cast: Cast, member: Member) -> None:
    story = Story(member, _request(cast, 150), cast.today - timedelta(70))
    ((loan,), (offer,)), on = _apply(cast, [story]), cast.today - timedelta(10)
    decide(staff=cast.supervisor, loans=[loan], now=cast.now)
    draft = LoanDraft(loan)
    changes = list(_history(story, offer, draft, cast))
    post_changes([(cast.order(loan.officer, each.movement.value_date), each) for each in changes])
    terms = NewTerms(on=on, installments=24, in_difficulty=True, reason="Un incendio cerró su puesto por dos meses.")
    order = replace(cast.order(cast.supervisor, on), channel=Channel.NONE)
    post_changes([(order, stage_reschedule(LoanDraft(loan), terms, Pricer()))])

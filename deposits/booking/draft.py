"""A working copy of a deposit, on which the counter and the day close stage its movements. Only `save` writes them."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db.models import Prefetch

from core.storage.records import to_json
from deposits.booking.replay import DepositStanding, replay
from deposits.models import Movement, TermDeposit
from formulas.money import ZERO, itf
from ledger.contracts import claims_on
from ledger.models import Channel
from ledger.orders import Order
from products.deposit_conditions import AT_MATURITY
from products.pricing.deposits import DepositOffer, DepositRequest, price_deposit, version_for

Kind, AtMaturity = Movement.Kind, TermDeposit.AtMaturity


@dataclass(frozen=True)
class Change:
    """A new movement. `before` is None for the one that opens the deposit."""

    order: Order
    draft: "DepositDraft"
    movement: Movement
    before: DepositStanding | None
    reason: str = ""


class DepositDraft:
    def __init__(self, deposit: TermDeposit, movements: list[Movement]) -> None:
        self.deposit, self.movements = deposit, movements
        self.current = replay(movements)

    @property
    def standing(self) -> DepositStanding:
        assert self.current is not None
        return self.current

    def add(
        self,
        order: Order,
        kind: Movement.Kind,
        on: date,
        *,
        offer: DepositOffer | None = None,
        itf_rate: Decimal = ZERO,
        reason: str = "",
    ) -> Change:
        """An `offer` is the term that the movement starts."""
        before = self.current
        principal, interest = before.figures(kind, on) if before else (offer.terms.amount if offer else ZERO, ZERO)
        self.deposit.movement_count += 1
        movement = Movement(
            deposit=self.deposit,
            sequence=self.deposit.movement_count,
            kind=kind,
            value_date=on,
            principal=principal,
            interest=interest,
            itf=itf(principal - interest, itf_rate),
            itf_rate=itf_rate,
        )
        if offer:
            movement.version, movement.terms_data = offer.version, to_json(offer.terms)
        self.movements.append(movement)
        self.current = before.after(movement) if before else DepositStanding.starting(movement)
        return Change(order, self, movement, before, reason)

    def catch_up(self, through: date, today: date) -> list[Change]:
        """Stage what falls due by the end of a day. Each goes by its own date, so a late close gives the same."""
        return list(self._due(through, today))

    def _due(self, through: date, today: date) -> Iterator[Change]:
        deposit = self.deposit
        while self.current and (payout := self.current.next_payout) and payout.on <= through:
            order = Order(
                staff=deposit.opened_by,
                key=f"close:{deposit.number}:{deposit.movement_count + 1}",
                today=today,
                channel=Channel.ACCOUNT,
                account_id=deposit.account_id,
                is_standing=True,
            )
            kind, offer = (Kind.PAYOUT, None) if payout.on < self.current.terms.matures_on else self._at_maturity()
            yield self.add(order, kind, payout.on, offer=offer)

    def _at_maturity(self) -> tuple[Movement.Kind, DepositOffer | None]:
        """What the holder chose, except that pledged money stays, and that only what is still on sale is renewed."""
        deposit, on = self.deposit, self.standing.terms.matures_on
        is_pledged = bool(claims_on(deposit.number, on))
        if is_pledged or deposit.at_maturity != AtMaturity.PAY_OUT:
            keeps_interest = deposit.at_maturity == AtMaturity.CAPITALISE or not deposit.account_id
            kind = Kind.CAPITALISATION if keeps_interest else Kind.RENEWAL
            with suppress(ValidationError):
                return kind, self._renewal(self.standing.figures(kind, on)[0])
        return Kind.MATURITY if deposit.account_id and not is_pledged else Kind.HOLD, None

    def _renewal(self, added: Decimal) -> DepositOffer:
        terms = self.standing.terms
        request = DepositRequest(
            amount=terms.amount + added,
            currency=terms.currency,
            days=terms.days,
            opened_on=terms.matures_on,
            payout=terms.payout_days or AT_MATURITY,
        )
        return price_deposit(version_for(self.deposit.product, terms.matures_on), request, historic=True)


def load_drafts(ids: Collection[int], *, lock: bool = False) -> dict[int, DepositDraft]:
    if lock:
        # Read after the lock is held: PostgreSQL drops a row whose joins changed while it waited.
        list(TermDeposit.objects.select_for_update(no_key=True).filter(pk__in=ids).order_by("pk").values_list("pk"))
    standing = Prefetch("movements", Movement.objects.filter(reversed_by=None), to_attr="standing_movements")
    found = TermDeposit.objects.filter(pk__in=ids).select_related("member", "product", "branch", "opened_by__branch")
    return {
        each.pk: DepositDraft(each, each.standing_movements)
        for each in found.prefetch_related(standing, "product__versions").order_by("pk")
    }

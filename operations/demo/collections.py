"""The officer's portfolio, with some calls and promises."""

from datetime import timedelta

from core.models import Staff
from core.typed.fields import new_key
from ledger.contracts import HandOver, kinds
from loans.collecting import late_loans, record_follow_up
from loans.models import FollowUp
from operations.demo.cast import Cast


def load(cast: Cast) -> None:
    officer = Staff.objects.get(username="asesor")
    for kind in kinds():
        kind.hand_over(HandOver(officer, officer_id=cast.teller.pk))
    late = late_loans(cast.today).filter(officer=officer, next_due_on__lt=cast.today - timedelta(6))
    for loan, days_ahead in zip(late, (-2, 3), strict=False):
        record_follow_up(
            staff=officer,
            key=new_key(),
            today=cast.today - timedelta(5),
            loan=loan,
            kind=FollowUp.Kind.CALL,
            note="Dice que pagará cuando cobre una venta.",
            promised_on=cast.today + timedelta(days_ahead),
            promised=loan.next_due_amount,
        )

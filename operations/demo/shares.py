"""Members who moved in with their share capital, a few who are behind, one admitted here, and one who left."""

from datetime import timedelta
from decimal import Decimal

from formulas.dates import add_months
from operations.demo.cast import Cast
from shares.models import Bylaws, ShareAccount
from shares.services.admission import ArrivingMember, admit, import_members
from shares.services.collecting import collect
from shares.services.leaving import leave

MONTHLY = Decimal("20.00")


def load(cast: Cast) -> None:
    cut_over = add_months(cast.today.replace(day=1), -14)
    paid = {"admission_fee": Decimal(15), "first_contribution": Decimal(50), "monthly_contribution": MONTHLY}
    Bylaws.objects.create(since=cut_over, months_allowed=3, days_late_allowed=30, **paid)
    # The last man stays outside, so that there is someone to admit.
    *settled, leaver, newcomer, _outsider = [*cast.firms, *cast.women, *cast.men]
    arriving = [
        ArrivingMember(
            member=member,
            branch=member.branch,
            admitted_on=cut_over - timedelta(cast.random.randrange(400, 4000)),
            on=cut_over,
            balance=MONTHLY * cast.random.randrange(20, 90),
            paid_through=add_months(cast.today, -6 if place % 12 == 11 else -1),
            is_delegate=place % 25 == 4,
        )
        for place, member in enumerate([*settled, leaver])
    ]
    *_accounts, leaving = import_members(order=cast.order(cast.supervisor, cut_over), arriving=arriving)
    order = cast.order(cast.supervisor, cast.today - timedelta(20))
    leave(order=order, account=leaving, cause=ShareAccount.Status.RESIGNED, reason="Carta de renuncia por mudanza.")
    admitted_on = add_months(cast.today, -3)
    account = ShareAccount.objects.get(pk=admit(order=cast.order(cast.teller, admitted_on), member=newcomer).subject_id)
    for month in (1, 2):
        order = cast.order(cast.teller, add_months(admitted_on, month))
        collect(order=order, account=account, amounts={account.number: MONTHLY})

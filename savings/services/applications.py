"""What is asked for when an account is opened, and whether the product allows it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.models import Branch
from core.refusals import engine_refusals
from formulas.dates import ONE_DAY
from formulas.errors import refuse_any
from formulas.limits import check_count, check_date
from formulas.money import ZERO
from formulas.savings_plans import MOST_MONTHS
from ledger.orders import check_figure, check_not_future
from members.models import Member
from products.models import Product, TariffVersion
from savings.booking import rules
from savings.models import Plan, SavingsAccount, Scheme

GOAL_LENGTH, CODE_LENGTH = 80, 40


@dataclass(frozen=True, kw_only=True)
class Application:
    """`amount` is the first deposit, or an imported balance. `plan_starts_on` is for a plan that is older than `on`.

    An account's fingerprint hashes these fields in order, so a form sent again after an upgrade needs them unchanged.
    """

    member: Member
    product: Product
    currency: str
    on: date
    amount: Decimal = ZERO
    itf_exempt: bool = False
    linked: SavingsAccount | None = None
    plan_amount: Decimal | None = None
    plan_day: int | None = None
    plan_months: int | None = None
    plan_starts_on: date | None = None
    goal: str = ""
    goal_amount: Decimal | None = None
    branch: Branch | None = None
    old_code: str = ""


def needs_linked_account(product: Product, version: TariffVersion) -> bool:
    return product.savings_type == Scheme.WITHDRAWAL_PLAN or version.savings.interest == "paid_out"


def closes_a_month(on: date, today: date) -> bool:
    """Whether a balance of this day comes from after the earlier system's month end. Today's has not come yet."""
    return on < today and (on + ONE_DAY).day == 1


def build_account(application: Application, today: date, *, historic: bool = False) -> SavingsAccount:
    """The unsaved account, with its unsaved plan. It makes no query if the product's `versions` are prefetched.

    A `historic` one comes from an earlier system, and a withdrawn product may take it.
    """
    check_not_future(application.on, today)
    version = _version_for(application, historic=historic)
    scheme = application.product.savings_type or Scheme.ON_DEMAND
    if application.amount or scheme == Scheme.WITHDRAWAL_PLAN:
        check_figure("amount", application.amount)
    rules.check_text("old_code", application.old_code, CODE_LENGTH)
    account = SavingsAccount(
        old_code=application.old_code,
        member=application.member,
        product=application.product,
        branch_id=application.branch.pk if application.branch else application.member.branch_id,
        currency=application.currency,
        scheme=scheme,
        pays_out=version.savings.interest == "paid_out",
        linked=_linked_account(application) if needs_linked_account(application.product, version) else None,
        opened_on=application.on,
        came_at_month_end=historic and closes_a_month(application.on, today),
        itf_exempt=application.itf_exempt,
        accrued_through=application.on - ONE_DAY,
    )
    if scheme != Scheme.ON_DEMAND:
        account.plan = _plan(application, has_term=scheme == Scheme.DEPOSIT_PLAN)
    return account


def _version_for(application: Application, *, historic: bool) -> TariffVersion:
    product, on = application.product, application.on
    about = {"product": product.name, "day": f"{on:%d/%m/%Y}"}
    if product.kind != Product.Kind.SAVINGS:
        raise ValidationError({"product": _("%(product)s is not a savings product.") % about})
    version = product.version_on(on)
    if version is None:
        raise ValidationError({"on": _("%(product)s has no tariff in force on %(day)s.") % about})
    if product.is_withdrawn(on) and not historic:
        raise ValidationError({"product": _("%(product)s was no longer on sale on %(day)s.") % about})
    if version.savings.rate_in(application.currency) is None:
        raise ValidationError({"currency": _("%(product)s is not offered in that currency.") % about})
    return version


def _linked_account(application: Application) -> SavingsAccount:
    linked = application.linked
    if linked is None:
        raise ValidationError({"linked": _("Choose the holder's account that will receive the payments.")})
    fits = (linked.member_id, linked.currency) == (application.member.pk, application.currency)
    if not fits or not linked.is_open or linked.scheme != Scheme.ON_DEMAND or linked.linked_id:
        message = _("It must be an open account of the same holder and currency, with no plan or payments of its own.")
        raise ValidationError({"linked": message})
    rules.check_usable(linked, application.on, "linked")
    return linked


def _plan(application: Application, *, has_term: bool) -> Plan:
    starts_on = application.plan_starts_on or application.on
    amount, months = application.plan_amount, application.plan_months if has_term else 0
    day = starts_on.day if application.plan_day is None else application.plan_day
    if amount is None or months is None:
        missing = [name for name, value in (("plan_amount", amount), ("plan_months", months)) if value is None]
        raise ValidationError(dict.fromkeys(missing, _("Give a value for this.")))
    check_figure("plan_amount", amount)
    with engine_refusals():
        term = check_count("plan_months", months, 1, MOST_MONTHS) if has_term else ()
        refuse_any([*check_count("plan_day", day, 1, 31), *term, *check_date("plan_starts_on", starts_on)])
    if starts_on > application.on:
        raise ValidationError({"plan_starts_on": _("The plan cannot start after the account is opened.")})
    plan = Plan(amount=amount, day=day, starts_on=starts_on, months=months)
    if has_term:
        rules.check_text("goal", application.goal, GOAL_LENGTH)
        if application.goal_amount is not None:
            check_figure("goal_amount", application.goal_amount)
        plan.goal, plan.goal_amount = application.goal, application.goal_amount
    return plan

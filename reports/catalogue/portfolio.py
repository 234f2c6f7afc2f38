"""The loans as they stood at the end of a day: balances, arrears and provisions."""

from dataclasses import replace
from typing import Any

from django.db.models import Case, F, Q, QuerySet, Value, When
from django.db.models.functions import TruncMonth
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from core.access import EVERYONE, OVERSEERS
from loans.history import AT_RISK_AFTER_DAYS
from loans.models import Collateral
from products.models import Product
from reports.catalogue.shared import LISTED, amount, by_loan_parties, loan_columns, off_screen, only_if
from reports.layout.forms import DaySelection, Selection, optional_choice
from reports.layout.report import DETAIL, Grouping, Report, ReportColumn, ReportLayout, counted
from reports.models import Grade, Position

AGE_LIMITS = ((1, 8), (9, 30), (31, 60), (61, 90), (91, 120))
AGES = dict(
    enumerate(
        [
            *(format_lazy(_("{first} to {last} days"), first=first, last=last) for first, last in AGE_LIMITS),
            format_lazy(_("Over {last} days"), last=AGE_LIMITS[-1][1]),
        ]
    )
)
AGE = Case(
    *(When(days_late__lte=last, then=age) for age, (_first, last) in enumerate(AGE_LIMITS)), default=len(AGE_LIMITS)
)

LOANS = counted(_("Loans"))
BALANCE = amount("balance", _("Principal balance"))
DAYS_LATE = ReportColumn("days_late", _("Days late"), "days_late", "number")
AGE_COLUMN = ReportColumn("age", _("Age of the arrears"), AGE, names=AGES, tones=(1, 3, 6, 2, 4, 5))
GRADE = ReportColumn("grade", _("Debtor's class"), "grade", names=dict(Grade.choices), tones=(1, 3, 2, 4, 5))
CREDIT_TYPE = ReportColumn(
    "type", _("Type of credit"), "loan__product__credit_type", names=dict(Product.CreditType.choices)
)


SITUATION = ReportColumn(
    "situation",
    _("Situation"),
    Case(When(refinanced=True, then=Value("refinanced")), default=Value("ordinary")),
    names={"ordinary": _("Not refinanced"), "refinanced": pgettext_lazy("loan", "Refinanced")},
)
BY_SITUATION = {"situation": Grouping(_("Refinanced apart"), [SITUATION])}


def _refinanced(selection: Selection) -> list[ReportColumn]:
    """A lender that has refinanced nothing is spared the column."""
    column = amount("refinanced", _("Refinanced balance"), only_if(Q(refinanced=True), "balance"))
    return [column] if _positions(selection).filter(refinanced=True).exists() else []


def _positions(selection: Selection) -> QuerySet[Position]:
    return Position.objects.filter(selection.of_loans("loan__"), day=selection.days[0])


def _portfolio(selection: Selection) -> ReportLayout:
    at_risk = only_if(Q(days_late__gt=AT_RISK_AFTER_DAYS), "balance")
    measures = [
        LOANS,
        BALANCE,
        *_refinanced(selection),
        amount("accrued_interest", _("Accrued interest")),
        amount("total", _("Principal and interest"), F("balance") + F("accrued_interest")),
        amount("at_risk", _("At risk, over 30 days"), at_risk, shown="in_summaries"),
        ReportColumn("par", "PAR 30 (%)", kind="rate", shown="in_summaries", share_of=("at_risk", "balance")),
    ]
    details = [
        *loan_columns("loan__"),
        ReportColumn("disbursed_on", _("Disbursement"), "loan__disbursed_on", "date"),
        DAYS_LATE,
    ]
    headline = ("balance", "accrued_interest", "par")
    return ReportLayout(_positions(selection), "loan__currency", measures, details, ["loan"], headline, "balance")


PORTFOLIO = Report(
    name="portfolio",
    path="cartera",
    title=_("Portfolio"),
    about=_("Principal, accrued interest and portfolio at risk, on any day."),
    note=_(
        "Loans that were live at the end of the day, by value date. Accrued interest is earned and unpaid, without "
        "late charges. At risk is the whole balance of loans that are over 30 days late."
    ),
    roles=EVERYONE,
    form=DaySelection,
    groupings={
        **by_loan_parties("loan__"),
        "month": Grouping(
            _("By month of disbursement"),
            [ReportColumn("month", _("Month"), TruncMonth("loan__disbursed_on"), "month")],
        ),
        **BY_SITUATION,
        **LISTED,
    },
    sheet=_portfolio,
    on_positions=True,
)


class AgeSelection(DaySelection):
    age = optional_choice(_("Age of the arrears"), AGES.items())


def _arrears(selection: Selection) -> ReportLayout:
    late: Any = _positions(selection).filter(days_late__gt=0).alias(age=AGE)
    measures = [
        LOANS,
        amount("overdue_principal", _("Overdue principal")),
        amount("overdue_amount", _("Overdue, with late charges")),
        BALANCE,
    ]
    if selection.by not in ("age", DETAIL):
        measures += [amount(f"age_{age}", label, only_if(Q(age=age), "balance")) for age, label in AGES.items()]
    details = [
        *loan_columns("loan__"),
        ReportColumn("phone", _("Phone"), "loan__member__phone", "code"),
        replace(AGE_COLUMN, shown="in_exports"),
        DAYS_LATE,
    ]
    facts = late.filter(selection.narrowing(age="age"))
    headline = ("balance", "overdue_amount", "count")
    return ReportLayout(facts, "loan__currency", measures, details, ["-days_late"], headline, "balance")


ARREARS = Report(
    name="arrears",
    path="morosidad",
    title=_("Arrears by age"),
    about=_("Who is late, by how long, and for how much."),
    note=_(
        "A loan's age is that of its oldest unpaid instalment, and its whole balance goes in that band. "
        "An instalment that falls due on the day is not overdue yet."
    ),
    roles=EVERYONE,
    form=AgeSelection,
    groupings={
        "age": Grouping(_("By age"), [AGE_COLUMN], lambda row: {"age": row["the_age"]}),
        **by_loan_parties("loan__"),
        **LISTED,
    },
    sheet=_arrears,
    on_positions=True,
)


class GradeSelection(DaySelection):
    grade = optional_choice(_("Debtor's class"), Grade.choices)


def _provisions(selection: Selection) -> ReportLayout:
    measures = [
        LOANS,
        BALANCE,
        *_refinanced(selection),
        amount("past_due", _("Past-due principal")),
        *([amount("covered", _("Covered by collateral"))] if Collateral.objects.exists() else []),
        amount("provision", _("Provision")),
        ReportColumn("cover", _("Provision (%)"), kind="rate", shown="in_summaries", share_of=("provision", "balance")),
    ]
    details = [
        *off_screen([*loan_columns("loan__"), CREDIT_TYPE], "product", "type"),
        DAYS_LATE,
        ReportColumn("own_grade", _("Loan's own class"), "own_grade", names=GRADE.names, shown="in_exports"),
        GRADE,
        ReportColumn("rate", _("Provision (%)"), "provision_rate", "rate"),
    ]
    facts = _positions(selection).filter(selection.narrowing(grade="grade"))
    headline = ("provision", "past_due", "balance")
    return ReportLayout(facts, "loan__currency", measures, details, ["-grade", "loan"], headline, "balance")


PROVISIONS = Report(
    name="provisions",
    path="provisiones",
    title=_("Classes and provisions"),
    about=_("Each debtor's regulatory class, and the provision that it calls for."),
    note=_(
        "A debtor takes the worst class among their live loans, in any branch and currency. The provision is on the "
        "principal balance, less for what preferred collateral or a pledged deposit covers, and is not posted "
        "to the journal. A rescheduled "
        "or refinanced loan keeps its class, and rises one class for each two quarters paid on time."
    ),
    roles=OVERSEERS,
    form=GradeSelection,
    groupings={
        "grade": Grouping(_("By class"), [GRADE], lambda row: {"grade": row["the_grade"]}),
        "type": Grouping(_("By type of credit and class"), [CREDIT_TYPE, GRADE]),
        **BY_SITUATION,
        **by_loan_parties("loan__"),
        **LISTED,
    },
    sheet=_provisions,
    on_positions=True,
    template="reports/provisions.html",
)

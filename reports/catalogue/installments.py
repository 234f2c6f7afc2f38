"""Instalments to collect: at the counter, and from each employer's payroll."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from core.access import EVERYONE, within_branch
from core.typed.text import fold
from formulas.late import unpaid_installment
from formulas.money import itf
from formulas.position import RowProgress, row_statuses
from loans.booking.replay import Standing
from loans.models import Loan
from products.pricing.taxes import itf_rate_on
from reports.catalogue.shared import LISTED, amount, by_date, by_loan_parties, loan_columns, month_end, off_screen
from reports.layout.forms import PeriodSelection, Selection, optional_choice
from reports.layout.report import Grouping, Report, ReportColumn, ReportLayout, ReportRow, counted

LIVE = Loan.objects.filter(status=Loan.Status.ACTIVE)


class DueSelection(PeriodSelection):
    def default_dates(self) -> dict[str, date]:
        return {"since": self.today, "until": self.today}


def _due(selection: Selection) -> ReportLayout:
    details = [
        ReportColumn("day", _("Due date"), "next_due_on", "date"),
        *loan_columns(""),
        ReportColumn("phone", _("Phone"), "member__phone", "code"),
    ]
    measures = [counted(_("Instalments")), amount("next_due_amount", _("To collect"))]
    facts = LIVE.filter(selection.of_loans(), next_due_on__range=selection.days)
    return ReportLayout(
        facts, "currency", measures, details, ["next_due_on", "pk"], ("next_due_amount", "count"), "next_due_amount"
    )


DUE = Report(
    name="due",
    path="cuotas-por-cobrar",
    title=_("Instalments to collect"),
    about=_("Each loan's next instalment, with the member's phone."),
    note=_("Live loans whose oldest unpaid instalment falls due on these dates. It is without late charges or ITF."),
    roles=EVERYONE,
    form=DueSelection,
    groupings={**LISTED, **by_date("next_due_on"), **by_loan_parties("")},
    sheet=_due,
)


class PayrollSelection(PeriodSelection):
    """An employer is typed on each loan, so spellings that differ only in capitals or accents are taken as one."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        typed = within_branch(LIVE.exclude(employer=""), self.staff).values_list("employer", flat=True)
        self.spellings = sorted(typed.distinct())
        self.employers = {fold(name): name for name in self.spellings}
        self.fields["employer"] = optional_choice(_("Employer"), sorted(self.employers.items()))

    def default_dates(self) -> dict[str, date]:
        return {"since": self.today.replace(day=1), "until": month_end(self.today)}

    def loans(self) -> QuerySet[Loan]:
        chosen = self.cleaned_data["employer"]
        spellings = [name for name in self.spellings if chosen in ("", fold(name))]
        return LIVE.filter(self.of_loans(), employer__in=spellings).select_related(
            "member", "branch", "officer", "product"
        )


PAYROLL_DETAILS = [
    ReportColumn("employer", _("Employer")),
    *off_screen(loan_columns(""), "product"),
    ReportColumn("number", _("Instalment no."), kind="number"),
    ReportColumn("day", _("Due date"), kind="date"),
]
PAYROLL_MEASURES = [
    counted(_("Instalments")),
    amount("installment", _("Instalment")),
    amount("paid", _("Already paid")),
    amount("late_charges", _("Late charges")),
    amount("itf", "ITF"),
    amount("to_deduct", _("To deduct")),
]


def _payroll_rows(selection: PayrollSelection) -> Iterator[ReportRow]:
    since, until = selection.days
    rate, grouping = itf_rate_on(selection.today), selection.by
    for loan in selection.loans().order_by("member__search_name", "pk").iterator(chunk_size=500):
        state, member = Standing.stored_in(loan).state, loan.member
        about = {
            "employer": selection.employers[fold(loan.employer)],
            "loan": loan.number,
            "member": member.name,
            "document_type": member.document_type,
            "document": member.document_number,
            "branch": loan.branch.name,
            "officer": loan.officer.full_name,
            "product": loan.product.name,
            "id": getattr(loan, f"{grouping}_id", None),
            "currency": loan.currency,
            "count": 1,
        }
        for index, each in enumerate(row_statuses(state, selection.today)):
            if since <= each.row.due_on <= until or (each.status == RowProgress.OVERDUE and each.row.due_on < since):
                owed = each.unpaid.total
                late_charges = owed - unpaid_installment(state, index)
                tax = itf(owed, state.terms.tax_rate(rate))
                yield {
                    **about,
                    "number": each.number,
                    "day": each.row.due_on,
                    "installment": each.row.total,
                    "paid": each.row.total - (owed - late_charges),
                    "late_charges": late_charges,
                    "itf": tax,
                    "to_deduct": owed + tax,
                }


def _payroll(selection: Selection) -> ReportLayout:
    assert isinstance(selection, PayrollSelection)
    rows = sorted(_payroll_rows(selection), key=lambda row: fold(row["employer"]))
    return ReportLayout(rows, None, PAYROLL_MEASURES, PAYROLL_DETAILS, (), ("to_deduct", "paid", "count"), "to_deduct")


PAYROLL = Report(
    name="payroll",
    path="convenios",
    title=_("Payroll deductions"),
    about=_("Convenio instalments by employer, to deduct from each salary."),
    note=_(
        "Instalments of live loans that fall due on these dates, and earlier ones that are still overdue. "
        "Late charges run to today. Open an employer to get its own list."
    ),
    roles=EVERYONE,
    form=PayrollSelection,
    groupings={
        "employer": Grouping(
            _("By employer"), PAYROLL_DETAILS[:1], lambda row: {"employer": fold(row["the_employer"])}
        ),
        **by_loan_parties(""),
        **LISTED,
    },
    sheet=_payroll,
)

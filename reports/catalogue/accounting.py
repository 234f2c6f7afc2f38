"""Reports on the journal, by booking date: what has been booked for a past day never changes."""

from dataclasses import replace
from typing import Any

from django.db.models import CharField, F, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce, Concat
from django.utils.translation import gettext_lazy as _, pgettext_lazy

from core.access import OVERSEERS
from ledger.contracts import balance_kinds
from ledger.models import JournalLine, LedgerAccount
from loans.models import Loan
from products.conditions import ListedCharge
from products.models import Product, TariffVersion
from reports.catalogue.shared import (
    LISTED,
    amount,
    by_branch,
    by_date,
    by_officer,
    by_product,
    holder_columns,
    off_screen,
    only_if,
    under,
)
from reports.layout.forms import PeriodSelection, Selection, optional_choice
from reports.layout.report import Grouping, Report, ReportColumn, ReportLayout, counted

ORDER = ["entry__booked_on", "entry", "pk"]
CREDITED = 0 - F("amount")


def _of_loan(lookup: str) -> Subquery:
    return Subquery(Loan.objects.filter(number=OuterRef("contract")).values(lookup))


def _of_contract(lookup: str) -> Coalesce:
    models = (kind.model for kind in balance_kinds().values() if hasattr(kind.model, lookup.partition("__")[0]))
    contracts = (model._default_manager.filter(number=OuterRef("contract")) for model in models)
    return Coalesce(*(Subquery(each.values(lookup)) for each in contracts))


ACCOUNT = ReportColumn("account", _("Ledger account"), "account", names=dict(LedgerAccount.choices))
BRANCH = ReportColumn("branch", _("Branch"), "entry__branch__name", shown="in_exports")
BOOKING = [
    ReportColumn("day", _("Booking date"), "entry__booked_on", "date"),
    ReportColumn("value_date", _("Value date"), "entry__value_date", "date", shown="in_exports"),
    ReportColumn("receipt", _("Receipt"), "entry__receipt__number", "code", route="ledger:receipt"),
    ReportColumn("reference", _("Reference"), "entry__receipt__reference", shown="in_exports"),
    ReportColumn("memo", _("Description"), "entry__memo"),
    BRANCH,
]
CONTRACT = ReportColumn("contract", _("Loan or account"), "contract", "code")
BY_PARTIES = {**by_branch(under("entry__")), **by_officer(_of_loan), **by_product(_of_contract)}


class AnyProductSelection(PeriodSelection):
    product_kinds = tuple(Product.Kind.values)


def _lines(selection: Selection) -> QuerySet[JournalLine]:
    """Up to the last day. An officer or a product keeps only the lines that name one of its loans or accounts."""
    narrowing = selection.narrowing(branch="entry__branch", currency="entry__currency", account="account")
    lines = JournalLine.objects.filter(narrowing, entry__booked_on__lte=selection.days[1])
    if parties := selection.narrowing(officer="officer", product="product"):
        named = Q()
        for kind in balance_kinds().values():
            if all(hasattr(kind.model, name) for name in ("officer", "product") if selection.cleaned_data[name]):
                named |= Q(contract__in=kind.model._default_manager.filter(parties).values("number"))
        lines = lines.filter(named)
    return lines


def _in_period(selection: Selection) -> Q:
    return Q(entry__booked_on__gte=selection.days[0])


def _itf(selection: Selection) -> ReportLayout:
    measures = [
        counted(_("Operations")),
        amount("withheld", _("Withheld"), only_if(Q(amount__lt=0), CREDITED)),
        amount("returned", _("Returned by reversals"), only_if(Q(amount__gt=0), "amount")),
        amount("net", _("ITF to pay"), CREDITED),
    ]
    details = [*BOOKING, replace(CONTRACT, shown="in_exports"), *holder_columns(_of_contract)]
    facts = _lines(selection).filter(_in_period(selection), account=LedgerAccount.ITF)
    return ReportLayout(facts, "entry__currency", measures, details, ORDER, ("net", "count"), "net")


ITF = Report(
    name="itf",
    path="itf",
    title=_("ITF withheld"),
    about=_("The tax withheld on loans and savings, net of reversals."),
    note=_("By booking date and by the branch that served the client. A reversal counts on the day it was made."),
    roles=OVERSEERS,
    form=AnyProductSelection,
    groupings={**by_date("entry__booked_on"), **BY_PARTIES, **LISTED},
    sheet=_itf,
)


def _listed_charges() -> dict[str, ListedCharge]:
    """Each charge of each tariff version, under the key that `_premiums` gives a line."""
    versions = TariffVersion.objects.filter(status=TariffVersion.Status.APPROVED).filter(
        product__kind__in=Product.LOAN_KINDS
    )
    charges = {f"{version.pk}:{listed.charge.code}": listed for version in versions for listed in version.loan.charges}
    return dict(sorted(charges.items(), key=lambda item: (not item[1].insurer, item[1].insurer, item[1].name)))


def _premiums(selection: Selection) -> ReportLayout:
    charges, key = _listed_charges(), Concat(_of_loan("version"), Value(":"), "detail", output_field=CharField())
    fees = Q(
        charge__in=[key for key, listed in charges.items() if not listed.insurer and listed.charge.basis == "fixed"]
    )
    policy = [
        ReportColumn(name, label, key, names={key: getattr(listed, name) or "—" for key, listed in charges.items()})
        for name, label in (("name", _("Insurance or fee")), ("insurer", _("Insurer")), ("policy", _("Policy")))
    ]
    measures = [
        amount("fees", _("Fees, not insurance"), only_if(fees, CREDITED)),
        amount("premiums", _("Premiums to pass on"), only_if(~fees, CREDITED)),
    ]
    details = [
        *off_screen(BOOKING, "memo"),
        ReportColumn("loan", _("Loan"), "contract", "code", route="loans:detail"),
        *holder_columns(_of_loan),
        *off_screen(policy, "insurer", "policy"),
    ]
    facts: Any = _lines(selection).filter(_in_period(selection), account=LedgerAccount.CHARGES).alias(charge=key)
    return ReportLayout(
        facts, "entry__currency", measures, details, ORDER, ("premiums",), "premiums", {"policy": policy}
    )


PREMIUMS = Report(
    name="premiums",
    path="seguros",
    title=_("Insurance premiums"),
    about=_("Premiums collected from clients, to pass on to each insurer."),
    note=_(
        "By booking date, net of reversals and corrections. A fixed charge with no insurer is a fee, and is not "
        "among the premiums."
    ),
    roles=OVERSEERS,
    form=PeriodSelection,
    groupings={"policy": Grouping(_("By policy"), ()), **by_date("entry__booked_on"), **BY_PARTIES, **LISTED},
    sheet=_premiums,
)


def _debits_and_credits(when: Q) -> list[ReportColumn]:
    return [
        amount("debit", pgettext_lazy("journal", "Debit"), only_if(when & Q(amount__gt=0), "amount")),
        amount("credit", pgettext_lazy("journal", "Credit"), only_if(when & Q(amount__lt=0), CREDITED)),
    ]


class JournalSelection(AnyProductSelection):
    account = optional_choice(_("Ledger account"), LedgerAccount.choices)


def _journal(selection: Selection) -> ReportLayout:
    details = [
        ReportColumn("entry", _("Entry"), "entry", shown="in_exports"),
        *BOOKING,
        ACCOUNT,
        CONTRACT,
        ReportColumn("charge", _("Insurance or fee"), "detail", shown="in_exports"),
    ]
    facts = _lines(selection).filter(_in_period(selection))
    return ReportLayout(facts, "entry__currency", _debits_and_credits(Q()), details, ORDER, ("debit", "credit"))


JOURNAL = Report(
    name="journal",
    path="libro-diario",
    title=_("Journal"),
    about=_("Every entry, line by line."),
    note=_(
        "By booking date. With an account, an officer or a product, only some lines of each entry are shown, "
        "so debits and credits need not match."
    ),
    roles=OVERSEERS,
    form=JournalSelection,
    groupings={
        **LISTED,
        "account": Grouping(_("By account"), [ACCOUNT], lambda row: {"account": row["the_account"]}),
        **by_date("entry__booked_on"),
        **by_branch(under("entry__")),
    },
    sheet=_journal,
)


class TrialSelection(PeriodSelection):
    officer = product = None  # type: ignore[assignment]


def _trial_balance(selection: Selection) -> ReportLayout:
    measures = [
        amount("opening", _("Opening balance"), only_if(~_in_period(selection), "amount")),
        *_debits_and_credits(_in_period(selection)),
        amount("closing", _("Closing balance"), "amount"),
    ]
    return ReportLayout(_lines(selection), "entry__currency", measures, (), (), ("debit", "credit"))


TRIAL_BALANCE = Report(
    name="trial_balance",
    path="balance-de-comprobacion",
    title=_("Trial balance"),
    about=_("Each ledger account's opening balance, debits, credits and closing balance."),
    note=_(
        "By booking date and by the branch that booked each entry. A debit balance is positive and a credit balance "
        "is negative, so the balances of each currency add up to zero."
    ),
    roles=OVERSEERS,
    form=TrialSelection,
    groupings={
        "account": Grouping(_("By account"), [ACCOUNT]),
        "branch": Grouping(_("By branch and account"), [replace(BRANCH, shown="always"), ACCOUNT]),
    },
    sheet=_trial_balance,
)

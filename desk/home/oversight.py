"""What waits for compliance and for an administrator, and what is left to set up."""

from collections.abc import Iterator
from datetime import date

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from core.models import Controls, Institution, Staff
from desk.home.worklists import SHOWN, WorkItem, Worklist, detail
from ledger.models import Receipt, VaultCount
from ledger.vaults import vault_lines
from products.models import Product, TariffVersion
from products.pricing.caps import Caps, last_reset
from products.selectors import VersionStatus, status_of
from products.tariffs.review import flagged_versions
from shares.models import Bylaws
from shares.selectors import is_cooperative

Status = TariffVersion.Status


def _versions(title: str, when_empty: str, versions: QuerySet[TariffVersion], url: str) -> Worklist:
    items = [
        WorkItem(
            str(version),
            version.get_absolute_url(),
            detail(_("Would apply from %(day)s") % {"day": f"{version.effective_from:%d/%m/%Y}"}, version.edited_by),
        )
        for version in versions.select_related("product", "edited_by").order_by("-effective_from", "pk")
    ]
    return Worklist(title, when_empty, items, len(items), url=url)


def tariffs_to_approve() -> Worklist:
    waiting = TariffVersion.objects.filter(status=Status.SUBMITTED)
    return _versions(_("Tariffs awaiting approval"), _("No tariff is waiting."), waiting, reverse("products:list"))


def tariff_drafts() -> Worklist:
    drafts = TariffVersion.objects.filter(status=Status.DRAFT)
    return _versions(_("Tariffs in draft"), _("There are no drafts."), drafts, reverse("products:list"))


def failed_disclosures() -> Worklist:
    failed = TariffVersion.objects.filter(disclosure__isnull=False, disclosure__document=None).exclude(
        disclosure__failure=""
    )
    return _versions(_("Disclosures that could not be made"), "", failed, reverse("products:library"))


def flagged_tariffs(today: date) -> Worklist:
    """Until each no longer rules, and has a new edition of its disclosure."""
    ruling = (VersionStatus.IN_FORCE, VersionStatus.UPCOMING)
    items = [
        WorkItem(str(version), version.get_absolute_url(), found[0])
        for version, found in flagged_versions()
        if status_of(version, today) in ruling or not version.later_editions.exists()
    ]
    return Worklist(_("Approved tariffs that break a rule"), "", items, len(items), url=reverse("products:library"))


def latest_reversals() -> Worklist:
    reversals = Receipt.objects.filter(reverses__isnull=False).select_related("staff").order_by("-reverses_id")
    items = [
        WorkItem(
            detail(each.number, each.holder),
            each.get_absolute_url(),
            detail(f"{each.booked_on:%d/%m/%Y}", each.staff, *each.notes[:1]),
            each.total,
            each.currency,
        )
        for each in reversals[:SHOWN]
    ]
    url = reverse("ledger:receipts", query={"kind": Receipt.Kind.REVERSAL})
    return Worklist(_("Latest receipts reversed"), _("No receipt has been reversed."), items, 0, url=url)


def _setup_steps(today: date) -> Iterator[WorkItem]:
    if not Institution.current().has_letterhead:
        why = _("The RUC, address and logo. Documents already issued keep their letterhead.")
        yield WorkItem(_("Complete the letterhead"), reverse("core:institution"), why)
    if not Staff.objects.filter(is_supervisor=True, is_active=True).exists():
        yield WorkItem(_("Add the staff"), reverse("core:staff_list"), _("Loans need a supervisor to approve them."))
    if not Controls.current().is_reviewed:
        why = _("Approval limits, blind counts, the vault and more. All are off until you choose.")
        yield WorkItem(_("See which controls you can turn on"), reverse("core:controls"), why)
    if not Product.objects.on_sale(today).exists():
        yield WorkItem(_("Approve a tariff"), reverse("products:list"), _("No product is on sale today."))
    if Caps().on(today) is None:
        why = _("There is none for the half-year from %(day)s.") % {"day": f"{last_reset(today):%d/%m/%Y}"}
        yield WorkItem(_("Enter the central bank's rate cap"), reverse("products:caps"), why)
    if is_cooperative() and not Bylaws.objects.exists():
        why = _("The admission fee, the monthly contribution, and who is in good standing.")
        yield WorkItem(_("Set the rules of membership"), reverse("shares:bylaws"), why)
    if not Receipt.objects.exists():
        why = _("Members, loans and savings, from spreadsheets.")
        yield WorkItem(_("Import your portfolio"), reverse("imports:list"), why)


def setup_left(today: date) -> Worklist:
    items, institution = list(_setup_steps(today)), Institution.current()
    # A lender that has done all the rest, and left the pages off, has chosen to.
    if not institution.public_address if institution.has_public_pages else items:
        why = _("Tariffs, formulas and a simulator for your website. Turn them on, and give their address.")
        items.append(WorkItem(_("Set up the public pages"), reverse("core:institution"), why))
    return Worklist(_("Left to set up"), "", items, len(items))


def vault_to_count(staff: Staff) -> Worklist:
    """For a supervisor whose branch's vault has never had anything to give."""
    counts, items = VaultCount.objects.filter(branch=staff.branch), []
    if Controls.current().guards_vault and not counts.exists() and not vault_lines(staff.branch).exists():
        why = _("Until it has an opening balance, no till can take cash from it.")
        items.append(WorkItem(_("Count the vault"), reverse("ledger:count_vault", args=[staff.branch_id]), why))
    return Worklist(_("Before the tills open"), "", items, len(items))

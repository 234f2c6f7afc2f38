from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access import EVERYONE, OVERSEERS, StaffRequest, allow, offered_when, within_branch
from core.documents import exports
from core.documents.pdf import pdf_filename, render_pdf
from core.models import Role
from core.pages.forms import done, refusals_as_messages
from core.pages.listing import list_page
from core.storage.snapshot import snapshot
from core.trail import audit
from shares import papers
from shares.forms import BylawsForm, PadronForm
from shares.good_standing import standing_of
from shares.models import CURRENCY, Bylaws, ShareAccount
from shares.padron import HEADINGS, padron_on
from shares.selectors import DatedBylaws, is_cooperative, members_on
from shares.services.bylaws import RULES, set_bylaws, set_delegate
from shares.tables import ShareAccountFilters, ShareAccountTable

PADRON_LINES_SHOWN = 100


def looked_up(request: StaffRequest, pk: int) -> ShareAccount:
    account = get_object_or_404(ShareAccount.objects.select_related("member", "branch"), pk=pk)
    if request.method == "GET":
        audit.record_lookup(request.user, account, account.branch)
    return account


@allow(*EVERYONE)
@offered_when(is_cooperative)
def account_list(request: StaffRequest) -> HttpResponseBase:
    rows = within_branch(ShareAccount.objects.select_related("member", "branch"), request.user).order_by("-pk")
    title, context = _("Share capital"), {"has_bylaws": Bylaws.objects.exists()}
    return list_page(
        request, title, ShareAccountTable, rows, ShareAccountFilters, template="shares/list.html", context=context
    )


@allow(*EVERYONE)
@offered_when(is_cooperative)
def account_page(request: StaffRequest, pk: int) -> HttpResponse:
    account = looked_up(request, pk)
    movements = account.movements.select_related("receipt").defer("receipt__items", "receipt__notes")
    context = {
        "account": account,
        "currency": CURRENCY,
        "standing": standing_of(account.member_id, request.today) if account.is_active else None,
        "monthly": DatedBylaws().monthly_in(request.today),
        "movements": movements.order_by("-value_date", "-pk"),
        "years": papers.years_of(account, request.today),
    }
    return render(request, "shares/account.html", context)


@allow(*EVERYONE)
@offered_when(is_cooperative)
def certificate(request: StaffRequest, pk: int, year: int) -> HttpResponse:
    account = looked_up(request, pk)
    if year not in papers.years_of(account, request.today):
        raise Http404
    filename = pdf_filename("certificado de aportes", account.number, year)
    return render_pdf("shares/pdf/certificate.html", papers.certificate(account, year, request.today), filename)


@allow(Role.SUPERVISOR, Role.ADMINISTRATOR)
@offered_when(is_cooperative)
@require_POST
def delegate(request: StaffRequest, pk: int) -> HttpResponse:
    account = looked_up(request, pk)
    with refusals_as_messages(request):
        set_delegate(staff=request.user, account=account, is_delegate=request.POST.get("is_delegate") == "yes")
        return done(request, _("The changes are saved."), account)
    return redirect(account)


@allow(Role.ADMINISTRATOR)
@offered_when(is_cooperative)
def bylaws(request: StaffRequest) -> HttpResponse:
    form = BylawsForm(request.POST or None, initial=audit.values_of(DatedBylaws().on(request.today), RULES))
    if form.is_valid():
        set_bylaws(staff=request.user, today=request.today, **form.cleaned_data)
        return done(request, _("The changes are saved."), "shares:bylaws")
    return render(request, "shares/bylaws.html", {"title": _("Rules of membership"), "form": form})


@allow(*OVERSEERS)
@offered_when(is_cooperative)
def padron(request: StaffRequest) -> HttpResponseBase:
    form = PadronForm({"on": request.GET.get("on") or request.today.isoformat()}, today=request.today)
    context = {
        "title": _("Padrón of members"),
        "form": form,
        "shown": f":{PADRON_LINES_SHOWN}",
        "most": PADRON_LINES_SHOWN,
    }
    if not form.is_valid():
        return render(request, "shares/padron.html", context)
    day = form.cleaned_data["on"]
    with snapshot():
        found = padron_on(within_branch(members_on(day), request.user), day)
    if (file_format := request.GET.get("export")) in exports.FORMATS:
        rows = [HEADINGS, *(line.cells for line in found.lines)]
        return exports.download(rows, title=f"Padrón de socios {day}", file_format=file_format)
    return render(request, "shares/padron.html", {**context, "padron": found})

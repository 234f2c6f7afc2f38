"""The dated tables: rate caps, ITF rates and holidays."""

from datetime import date
from typing import Any, NamedTuple

import django_tables2 as tables
from django import forms
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import dateformat
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from core.access import StaffRequest, allow
from core.models import Role
from core.pages.forms import done, refusals_shown_on
from core.pages.listing import list_page
from core.pages.tables import DateColumn, RateColumn, Table
from core.trail import audit
from core.typed.dates import YEARS
from products import services
from products.forms.setup import CapForm, HolidayForm, ItfRateForm
from products.models import Holiday, ItfRate, RateCap
from products.pricing.caps import Caps, last_reset
from products.tariffs.library import KEEPERS


class DatedPage(NamedTuple):
    model: Any
    form: type[forms.Form]
    title: StrOrPromise
    list_route: str


CAP = DatedPage(RateCap, CapForm, _("Rate cap"), "products:caps")
ITF = DatedPage(ItfRate, ItfRateForm, _("Rate of the ITF"), "products:caps")
HOLIDAY = DatedPage(Holiday, HolidayForm, _("Holiday of the institution"), "products:holidays")


class EditColumn(tables.Column):
    """A link for administrators, on rows that are stored."""

    def __init__(self, route: str) -> None:
        self.route = route
        super().__init__(_("Edit"), accessor="pk", default="", orderable=False, exclude_from_export=True)
        self.attrs = {"td": {"class": "text-end"}}

    @property
    def header(self) -> str:
        return format_html('<span class="visually-hidden">{}</span>', self.verbose_name)

    def render(self, value: int, table: Any) -> str:
        if not table.request.user.is_administrator:
            return ""
        return format_html('<a href="{}">{}</a>', reverse(self.route, args=[value]), _("Edit"))


class CapTable(Table):
    since = DateColumn(_("In force from"))
    soles = RateColumn(_("Highest TEA in soles"))
    dollars = RateColumn(_("Highest TEA in dollars"))
    moratory_share = RateColumn(_("Highest moratory rate, as a share of the cap"))
    edit = EditColumn("products:cap")


class ItfTable(Table):
    since = DateColumn(_("In force from"))
    rate = RateColumn(_("Rate"))
    edit = EditColumn("products:itf_rate")


class HolidayTable(Table):
    day = DateColumn(_("Date"))
    weekday = tables.Column(_("Day"), accessor="day", orderable=False)
    name = tables.Column(_("Name"))
    origin = tables.Column(_("Origin"), empty_values=(), orderable=False)
    edit = EditColumn("products:holiday")

    def render_weekday(self, value: date) -> str:
        return dateformat.format(value, "l").capitalize()

    def render_origin(self, record: Holiday) -> str:
        return str(_("Holiday of the institution") if record.pk else _("National holiday"))


@allow(*KEEPERS)
def caps(request: StaffRequest) -> HttpResponseBase:
    current = Caps().on(request.today)
    context = {
        "missing_since": None if current and current.soles and current.dollars else last_reset(request.today),
        "itf_table": ItfTable(ItfRate.objects.order_by("-since"), orderable=False, request=request),
    }
    title, template = _("Caps and ITF"), "products/setup/caps.html"
    return list_page(request, title, CapTable, RateCap.objects.order_by("-since"), template=template, context=context)


@allow(*KEEPERS)
def holiday_list(request: StaffRequest) -> HttpResponseBase:
    import holidays  # Slow to import.

    year = next((year for year in YEARS if str(year) == request.GET.get("year")), request.today.year)
    national = holidays.country_holidays("PE", years=year, language="es")
    rows = [*(Holiday(day=day, name=name) for day, name in national.items()), *Holiday.objects.filter(day__year=year)]
    title, template = _("Holidays"), "products/setup/holidays.html"
    return list_page(
        request,
        title,
        HolidayTable,
        sorted(rows, key=lambda holiday: holiday.day),
        template=template,
        context={"year": year},
    )


@allow(Role.ADMINISTRATOR)
def edit_row(request: StaffRequest, dated: DatedPage, pk: int | None = None) -> HttpResponse:
    row = get_object_or_404(dated.model, pk=pk) if pk is not None else dated.model()
    form = dated.form(request.POST or None, initial=audit.values_of(row, dated.form.base_fields))
    removing = pk and "remove" in request.POST
    if form.is_valid() or removing:
        with refusals_shown_on(form):
            if removing:
                services.remove_dated(staff=request.user, row=row)
            else:
                services.save_dated(staff=request.user, row=row, **form.cleaned_data)
            next_page = reverse(dated.list_route, query={"year": row.day.year} if dated is HOLIDAY else None)
            return done(request, _("The changes are saved."), next_page)
    context = {"title": dated.title, "form": form, "removable": bool(pk), "back_url": reverse(dated.list_route)}
    return render(request, "products/setup/dated_form.html", context)

"""The list of products, and each one's page and details."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access import EVERYONE, StaffRequest, allow
from core.models import Role
from core.pages.forms import done, refusals_as_messages, refusals_shown_on
from core.pages.listing import list_page
from products import services
from products.forms.setup import NewProductForm, ProductForm, WithdrawalForm
from products.models import Product
from products.tables import KeepersProductTable, ProductFilters, ProductTable, VersionTable
from products.tariffs.library import is_keeper, versions_for
from products.tariffs.summary import describe


@allow(*EVERYONE)
def product_list(request: StaffRequest) -> HttpResponseBase:
    keeper = is_keeper(request.user)
    products = Product.objects.all() if keeper else Product.objects.with_tariff()
    title, template = _("Products and tariffs"), "products/setup/list.html"
    return list_page(
        request,
        title,
        KeepersProductTable if keeper else ProductTable,
        products.prefetch_related("versions"),
        ProductFilters,
        template=template,
    )


@allow(*EVERYONE)
def product_page(request: StaffRequest, pk: int) -> HttpResponseBase:
    product = get_object_or_404(Product.objects.prefetch_related("versions"), pk=pk)
    current = product.version_on(request.today)
    versions = versions_for(request.user).filter(product=product).order_by("-number")
    context = {
        "product": product,
        "current": current,
        "unfinished": next((version for version in versions[:1] if not version.is_approved), None),
        "sections": describe(current) if current else [],
    }
    return list_page(
        request, product.name, VersionTable, versions, template="products/setup/product.html", context=context
    )


@allow(Role.ADMINISTRATOR)
def new_product(request: StaffRequest) -> HttpResponse:
    form = NewProductForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            product = services.create_product(staff=request.user, today=request.today, **form.cleaned_data)
            editor = reverse("products:edit_version", args=[product.versions.get().pk])
            return done(request, _("The product is created. Now set its first tariff."), editor)
    context = {
        "title": _("New product"),
        "submit_label": _("Continue to the tariff"),
        "back_url": reverse("products:list"),
    }
    return render(request, "products/setup/product_form.html", context | {"form": form})


@allow(Role.ADMINISTRATOR)
def edit_product(request: StaffRequest, pk: int) -> HttpResponse:
    product = get_object_or_404(Product, pk=pk)
    form = ProductForm(request.POST or None, product=product)
    if form.is_valid():
        with refusals_shown_on(form):
            services.update_product(staff=request.user, product=product, **form.cleaned_data)
            return done(request, _("The changes are saved."), product)
    context = {"title": _("Edit details"), "form": form, "product": product, "back_url": product.get_absolute_url()}
    return render(request, "products/setup/product_form.html", context)


@allow(Role.ADMINISTRATOR)
def withdraw_product(request: StaffRequest, pk: int) -> HttpResponse:
    product = get_object_or_404(Product, pk=pk)
    data = request.POST if request.method == "POST" else None
    form = WithdrawalForm(data, initial={"withdrawn_on": product.withdrawn_on or request.today})
    if form.is_valid():
        with refusals_shown_on(form):
            services.update_product(staff=request.user, product=product, **form.cleaned_data)
            return done(request, _("The changes are saved."), product)
    context = {
        "title": _("Change the withdrawal") if product.withdrawn_on else _("Withdraw from sale"),
        "intro": _("A withdrawn product takes no contracts dated later, and keeps serving the ones it has."),
        "form": form,
        "product": product,
        "back_url": product.get_absolute_url(),
    }
    return render(request, "products/setup/form.html", context)


@allow(Role.ADMINISTRATOR)
def delete_product(request: StaffRequest, pk: int) -> HttpResponse:
    product = get_object_or_404(Product, pk=pk)
    if request.method == "POST":
        with refusals_as_messages(request):
            services.delete_product(staff=request.user, product=product)
            return done(request, _("The product is deleted."), reverse("products:list"))
        return redirect(product)
    context = {
        "title": _("Delete the product"),
        "submit_label": _("Delete the product"),
        "intro": _("The product and its drafts are deleted. The audit trail keeps what they said."),
        "danger": True,
        "product": product,
        "back_url": product.get_absolute_url(),
    }
    return render(request, "products/setup/form.html", context)

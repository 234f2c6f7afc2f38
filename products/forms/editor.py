"""The tariff editor's forms and lists of rows, read together as one version."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any, assert_never

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.http import QueryDict
from django.utils.translation import gettext as _

from products.conditions import TypicalSavings
from products.forms.conditions import LoanSettingsForm, NotesForm, TypicalLoanForm
from products.forms.deposits import DepositRateForm, DepositSettingsForm, EarlyBandForm, TypicalDepositForm
from products.forms.rows import BandForm, ChargeForm, FrequencyForm, RowFormSet, TypicalMovementForm, rows_of
from products.forms.savings import SavingsSettingsForm, TierForm, TypicalSavingsForm
from products.models import Product, TariffVersion
from products.tariffs.versions import check_workable

LONGEST_EXAMPLE_DAYS = 3 * 366


class VersionEditor:
    """Without `whole`, only the notes and the typical operation are on the page."""

    def __init__(self, version: TariffVersion, data: QueryDict | None, *, whole: bool) -> None:
        self.version, self.whole = version, whole
        self.notes = NotesForm(data, initial={"notes": version.notes, "seen": version.fingerprint})
        self.settings: Any = None
        self.typical: Any = None
        self.rows: dict[str, RowFormSet] = {}
        match kind := Product.Kind(version.product.kind):
            case Product.Kind.LOAN | Product.Kind.GROUP:
                self._for_loans(data)
            case Product.Kind.SAVINGS:
                self._for_savings(data)
            case Product.Kind.DEPOSIT:
                self._for_deposits(data)
            case _:
                assert_never(kind)

    def _for_savings(self, data: QueryDict | None) -> None:
        version, typical = self.version, self.version.typical_savings
        if self.whole:
            initial = SavingsSettingsForm.initial_for(version.savings) | {"effective_from": version.effective_from}
            self.settings = SavingsSettingsForm(data, initial=initial)
            if version.product.savings_type == Product.SavingsType.ON_DEMAND:
                tiers = [(rate.currency, tier) for rate in version.savings.rates for tier in rate.tiers]
                self.rows["tiers"] = rows_of(TierForm, "tiers", data, tiers)
        self.typical = TypicalSavingsForm(data, prefix="typical", initial=vars(typical))
        self.rows["movements"] = rows_of(TypicalMovementForm, "movements", data, typical.movements)

    def _for_deposits(self, data: QueryDict | None) -> None:
        version, conditions = self.version, self.version.deposit
        if self.whole:
            initial = DepositSettingsForm.initial_for(conditions) | {"effective_from": version.effective_from}
            self.settings = DepositSettingsForm(data, initial=initial)
            self.rows["grid"] = rows_of(DepositRateForm, "grid", data, conditions.rates)
            self.rows["early"] = rows_of(EarlyBandForm, "early", data, conditions.early)
        initial = TypicalDepositForm.initial_for(version.typical_deposit, version.effective_from)
        self.typical = TypicalDepositForm(data, prefix="typical", initial=initial)

    def _for_loans(self, data: QueryDict | None) -> None:
        version, conditions, for_groups = self.version, self.version.loan, self.version.product.is_group
        offered = [frequency.every for frequency in conditions.frequencies]
        if self.whole:
            initial = LoanSettingsForm.initial_for(conditions) | {"effective_from": version.effective_from}
            self.settings = LoanSettingsForm(data, initial=initial, for_groups=for_groups)
            self.rows["bands"] = rows_of(
                BandForm, "bands", data, [each.monthly if conditions.by_month else each for each in conditions.bands]
            )
            self.rows["frequencies"] = rows_of(FrequencyForm, "frequencies", data, conditions.frequencies)
            self.rows["charges"] = rows_of(ChargeForm, "charges", data, conditions.charges, frequencies=offered)
        initial = TypicalLoanForm.initial_for(version.typical_loan, version.effective_from)
        self.typical = TypicalLoanForm(
            data, prefix="typical", initial=initial, for_groups=for_groups, frequencies=offered
        )

    def edited(self) -> TariffVersion | None:
        """An unsaved version as typed, or None if it is wrong; the reasons are then on the forms."""
        parts = [part for part in (self.notes, self.settings, self.typical, *self.rows.values()) if part is not None]
        if [part for part in parts if not part.is_valid()]:
            return None
        with self.refusals_shown():
            version = self._as_typed()
            check_workable(version)
            return version
        return None

    def _as_typed(self) -> TariffVersion:
        version = copy(self.version)
        version.notes = self.notes.cleaned_data["notes"].replace("\r\n", "\n")
        lists = {name: rows.values() for name, rows in self.rows.items()}
        movements = tuple(sorted(lists.pop("movements", ()), key=lambda movement: movement.on))
        if self.whole:
            version.effective_from = self.settings.cleaned_data["effective_from"]
        conditions = self.settings.value(**lists) if self.whole else version.conditions
        if isinstance(self.typical, TypicalSavingsForm):
            typical = TypicalSavings(movements=movements, **self.typical.cleaned_data)
            if movements and (typical.as_of - movements[0].on).days > LONGEST_EXAMPLE_DAYS:
                raise ValidationError({"typical.as_of": _("Keep the example within three years.")})
            version.fill(conditions, typical)
        else:
            version.fill(conditions, self.typical.value(version.effective_from))
        return version

    @contextmanager
    def refusals_shown(self) -> Iterator[None]:
        """Put a refusal beside the field or the list that it names, or on top of the page."""
        try:
            yield
        except ValidationError as refusal:
            for path, errors in refusal.update_error_dict({}).items():
                name = path.removeprefix("typical.")
                form = self.settings if name == path else self.typical
                if name in self.rows:
                    self.rows[name].non_form_errors().extend(errors)
                elif form is not None and name in form.fields:
                    form.add_error(name, ValidationError(errors))
                else:
                    self.notes.add_error(NON_FIELD_ERRORS, ValidationError(errors))

    def problems(self) -> list[tuple[str, str]]:
        """Every error, after where it is."""
        titles = {
            "bands": _("Interest rates"),
            "frequencies": _("Frequency"),
            "charges": _("Insurance and fees"),
            "movements": _("Movements"),
            "tiers": _("Tiers"),
            "grid": _("Interest rates"),
            "early": _("Early cancellation"),
        }
        found = [*_errors(self.notes), *(_errors(self.settings) if self.whole else ())]
        for name, rows in self.rows.items():
            found += [(titles[name], str(text)) for text in rows.non_form_errors()]
            shown = [form for form in rows.forms if not getattr(form, "cleaned_data", {}).get("DELETE")]
            for number, form in enumerate(shown, start=1):
                found += _errors(form, f"{titles[name]} ({number})")
        return [*found, *_errors(self.typical, _("Typical operation"))]


def _errors(form: forms.BaseForm, place: str = "") -> Iterator[tuple[str, str]]:
    for name, texts in form.errors.items():
        label = "" if name == NON_FIELD_ERRORS else str(form[name].label)
        yield " › ".join(filter(None, (place, label))), " ".join(map(str, texts))

"""Steps for any cell of a schedule's row."""

from collections.abc import Sequence
from decimal import Decimal

from formulas.charges import prices_for
from formulas.cuts import accrued_in
from formulas.errors import gettext_noop as _
from formulas.explain.charges import NO_NAMES, Names, charge_steps, share_borne
from formulas.explain.expressions import Expression, Term, added, amount, lesser, number, text
from formulas.explain.parts import parts_added
from formulas.explain.rates import earning, itf_step
from formulas.explain.steps import Step, as_booked, step, without_repeats
from formulas.money import ZERO, cents, exact
from formulas.rows import CutKind, Row, Shape, Unrounded, has_averaged_charges
from formulas.schedule import Agreement, agreement_for
from formulas.state import Parts
from formulas.terms import CONSTANT_PRINCIPAL, LoanTerms

COLUMNS = ("interest", "charges", "principal", "total", "itf", "balance", "deferred")
GIVEN = _("This figure was given by the earlier system or by a supervisor. It was not worked out here.")
DEFERRED = _("Deferred debt")
_OPENING = _("Principal balance at the start of the row")
_CLOSING = _("Principal balance after the row")
_INTEREST = _("Compensatory interest")
_PRINCIPAL = _("Principal repaid")
_TOTAL = _("Total of the instalment")
_WAITED = _("Interest waiting from earlier rows")
_FIXED_BY_SHAPE = {
    Shape.INTEREST_ONLY: _("This row pays interest and charges alone."),
    Shape.PLANNED: _("It was agreed for this date, in a free schedule."),
}


@exact
def cell_steps(
    terms: LoanTerms,
    rows: Sequence[Row],
    index: int,
    column: str,
    names: Names = NO_NAMES,
    *,
    code: str | None = None,
    agreements: Sequence[Agreement] = (),
) -> list[Step]:
    """`column` is one of COLUMNS, and `code` picks a single charge. The last step's result is the cell."""
    work = _work_on(agreement_for(index, terms, agreements), rows, index, names)
    if column == "charges" and code is not None:
        return work.charge(code)
    steps: list[Step] = getattr(work, column)()
    return steps


@exact
def row_steps(
    terms: LoanTerms, rows: Sequence[Row], index: int, names: Names = NO_NAMES, *, agreements: Sequence[Agreement] = ()
) -> list[Step]:
    """A whole row, in the order in which it is worked out."""
    return without_repeats(_work_on(agreement_for(index, terms, agreements), rows, index, names).all())


def _work_on(agreement: Agreement, rows: Sequence[Row], index: int, names: Names) -> "_RowWork":
    waited = rows[index - 1].waiting if index > agreement.first_row else ZERO
    return _work_for(agreement.terms, rows[index], waited, names)


def _work_for(terms: LoanTerms, row: Row, waited: Decimal, names: Names) -> "_RowWork":
    kind: type[_RowWork] = _GivenWork if row.is_given else _CarriedWork if row.unrounded else _RowWork
    if row.cut:
        kind = _RescheduledWork if row.cut.kind == CutKind.RESCHEDULED else _CutWork
    return kind(terms, row, waited, names)


class _RowWork:
    """Explains a row whose figures were each rounded. It takes the level figure from the row, not from the loan."""

    def __init__(self, terms: LoanTerms, row: Row, waited: Decimal, names: Names) -> None:
        self.terms, self.tariff, self.row, self.waited, self.names = terms, terms.tariff, row, waited, names
        self.S = amount("S", _OPENING, row.opening)
        self.I = amount("I", _INTEREST, row.interest)
        self.A = amount("A", _PRINCIPAL, row.principal)
        self.T = amount("T", _TOTAL, row.total)
        self.G = [
            amount(f"G_{place}" if len(row.charges) > 1 else "G", text("%(name)s", name=names.get(code, code)), value)
            for place, (code, value) in enumerate(row.charges.items(), 1)
        ]
        self.D = [amount("DD", DEFERRED, row.deferred_total)] if row.deferred else []

    def all(self) -> list[Step]:
        return [*self.interest(), *self.beside_interest(), *self.principal(), *self.total(), *self.balance()]

    def beside_interest(self) -> list[Step]:
        return [each for code in self.row.charges for each in self.charge(code)] + (self.deferred() if self.D else [])

    def charge_term(self, code: str) -> Term:
        return self.G[list(self.row.charges).index(code)]

    def deferred(self) -> list[Step]:
        parts = Parts.deferred_in(self.row)
        note = _("Interest and charges that were already owed when this schedule was agreed. They earn nothing.")
        return [step(DEFERRED, amount("DD", DEFERRED, parts.total), parts_added(parts), note)]

    def level(self) -> Decimal:
        return (
            self.row.principal
            + self.row.interest
            + (self.row.charges_total if self.tariff.level_includes_charges else 0)
        )

    def room(self) -> Expression:
        """What the level figure leaves for interest and principal."""
        inside = self.G if self.tariff.level_includes_charges else []
        room: Expression = amount("C", _("Level instalment"), cents(self.level()))
        if self.row.shape == Shape.DOUBLE:
            room = amount("C", _("Level instalment"), self.level() / 2) * 2
        for term in inside:
            room -= term
        return room

    def accrual(self, result: Term) -> Step:
        days = number("d", _("Days of the row"), self.row.days)
        dates = text(_("From %(start)s to %(end)s."), start=self.row.starts_on, end=self.row.due_on)
        counted = _("This loan counts 30 days in every month.") if self.row.runs_from else None
        earns = self.waited and self.tariff.waiting_interest == "earns"
        base = self.S + amount("E", _WAITED, cents(self.waited) if self.row.cut else self.waited) if earns else self.S
        return step(_INTEREST, result, base * earning(self.tariff, days), dates, counted)

    def accrued(self) -> Decimal:
        return self.I.unrounded + self.row.waiting - self.waited

    def interest(self) -> list[Step]:
        if not (self.waited or self.row.waiting):
            return [self.accrual(self.I)]
        accrued = amount("I_d", _("Interest accrued in the row"), self.accrued())
        owed = accrued + amount("E", _WAITED, self.waited) if self.waited else accrued
        if not self.row.waiting:
            return [self.accrual(accrued), step(_("Interest collected"), self.I, owed)]
        note = text(
            _("The other %(waiting)s does not fit in this instalment. It waits for the next, and earns interest.")
            if self.tariff.waiting_interest == "earns"
            else _(
                "The other %(waiting)s does not fit in this instalment. It waits for the next, and earns no interest."
            ),
            # What the printed figures leave, which may be a rounding cent from what waits.
            waiting=max(cents(self.accrued() + self.waited) - self.row.interest, ZERO),
        )
        formula = lesser(owed, self.room()) if self.I.unrounded else None
        return [self.accrual(accrued), step(_("Interest collected"), self.I, formula, note)]

    def charge(self, code: str) -> list[Step]:
        if has_averaged_charges(self.row, self.tariff):
            term = self.charge_term(code)
            note = _("This row's part of the charge's total, which is spread evenly. The last row takes what is left.")
            return [step(term.meaning, term, None, note)]
        charge = next(each for each in self.tariff.charges if each.code == code)
        return charge_steps(self.terms, charge, self.row, self.S, self.names)

    def charges(self) -> list[Step]:
        steps = [each for code in self.row.charges for each in self.charge(code)]
        if len(self.G) == 1:
            return steps
        total = amount("G", _("Insurance and fees"), self.row.charges_total)
        return [*steps, step(total.meaning, total, added(*self.G) if self.G else None)]

    def principal(self) -> list[Step]:
        if not self.row.balance:
            return [step(_PRINCIPAL, self.A, self.S, _("The last row repays the whole balance that is left."))]
        if self.row.shape in _FIXED_BY_SHAPE:
            return [step(_PRINCIPAL, self.A, None, _FIXED_BY_SHAPE[self.row.shape])]
        if self.tariff.installment == CONSTANT_PRINCIPAL:
            return [step(_PRINCIPAL, self.A, None, _("Every row repays the same principal."))]
        if not self.A.unrounded:
            return [step(_PRINCIPAL, self.A, None, _("Interest and charges take all of this instalment."))]
        return [step(_PRINCIPAL, self.A, self.room() - self.I)]

    def total(self) -> list[Step]:
        return [step(_TOTAL, self.T, added(self.A, self.I, *self.G, *self.D))]

    def itf(self) -> list[Step]:
        return [itf_step(self.row.total, self.terms.tax_rate(), _TOTAL)]

    def balance(self) -> list[Step]:
        return [step(_CLOSING, amount("S_f", _CLOSING, self.row.balance), self.S - self.A)]


class _CarriedWork(_RowWork):
    """The schedule ran on unrounded figures. The steps use the booked ones, and name any cent that this moves."""

    def __init__(self, terms: LoanTerms, row: Row, waited: Decimal, names: Names) -> None:
        super().__init__(terms, row, waited, names)
        self.carried = row.unrounded or Unrounded(row.opening, row.principal, row.interest)

    def level(self) -> Decimal:
        row, (opening, principal, interest) = self.row, self.carried
        prices = prices_for(self.terms, row.starts_on, row.due_on, row.days)
        inside = prices if self.tariff.level_includes_charges else ()
        return sum((max(price.floor, price.on_balance * opening) for price in inside), principal + interest)

    def accrued(self) -> Decimal:
        return self.carried.interest + self.row.waiting - self.waited

    def interest(self) -> list[Step]:
        return list(map(as_booked, super().interest()))

    def charge(self, code: str) -> list[Step]:
        return list(map(as_booked, super().charge(code)))

    def principal(self) -> list[Step]:
        return list(map(as_booked, super().principal()))


class _GivenWork(_RowWork):
    """A row whose figures no formula here produced. Only its total and balance are worked out."""

    why = GIVEN

    def interest(self) -> list[Step]:
        return [step(_INTEREST, self.I, None, self.why)]

    def charge(self, code: str) -> list[Step]:
        term = self.charge_term(code)
        return [step(term.meaning, term, None, self.why)]

    def principal(self) -> list[Step]:
        return [step(_PRINCIPAL, self.A, None, self.why)]


class _RescheduledWork(_GivenWork):
    why = _("This is what was paid on the row. The rest of it went into the new schedule.")


class _CutWork(_RowWork):
    """A row that a prepayment or a payoff re-dated to its day."""

    def __init__(self, terms: LoanTerms, row: Row, waited: Decimal, names: Names) -> None:
        super().__init__(terms, row, waited, names)
        replaced = row.cut.replaced if row.cut else row
        # Cut on its own date, a row keeps the interest and charges that it had.
        self.kept = _work_for(terms, replaced, waited, names) if replaced.due_on == row.due_on else None

    def interest(self) -> list[Step]:
        if self.kept:
            steps, waiting = self.kept.interest(), cents(self.kept.row.waiting)
        else:
            accrued = accrued_in(self.tariff, self.row.opening, self.waited, self.row.days)
            steps, waiting = [self.accrual(amount("I", _INTEREST, accrued))], cents(self.waited)
            if self.row.cut and self.row.is_given and accrued > (most := self.row.cut.replaced.interest):
                formula = lesser(steps[0].result, amount("I_max", _("Interest of the row as it was given"), most))
                steps.append(step(_("Interest collected"), amount("I_c", _INTEREST, most), formula))
        parts = [amount("I", _INTEREST, steps[-1].result.value)]
        if waiting:
            parts.append(amount("E", _("Interest that was still waiting"), waiting))
        if rest := self.row.interest - parts[0].value - waiting:
            parts.append(amount("R", _("Rounding difference that was already paid in advance"), rest))
        if len(parts) == 1:
            return steps
        self.I = amount("I_t", _("Interest collected"), self.row.interest)
        return [*steps, step(_("Interest collected"), self.I, added(*parts))]

    def charge(self, code: str) -> list[Step]:
        if self.kept:
            return self.kept.charge(code)
        term = self.charge_term(code)
        if self.row.cut and has_averaged_charges(self.row, self.tariff):
            whole = amount("G_p", _("Averaged charge of the whole row"), self.row.cut.replaced.charges[code])
            return [step(term.meaning, term, share_borne(whole, self.row))]
        if not self.row.is_given:
            return super().charge(code)
        note = _("The part of the row's charge that falls up to this day, and never more than all of it.")
        return [step(term.meaning, term, None, note)]

    def principal(self) -> list[Step]:
        if not self.row.balance:
            return [step(_PRINCIPAL, self.A, self.S, _("A payoff repays the whole balance that is left."))]
        formula: Expression = amount("P", _("Prepayment, with any money paid ahead"), self.row.total)
        for term in (self.I, *self.G, *self.D):
            formula -= term
        return [step(_PRINCIPAL, self.A, formula, _("All that exceeds the interest and charges repays principal."))]

"""Steps for the TCEA. It is found by iteration, so the first step is the proof that the rate is right."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from formulas.errors import gettext_noop as _
from formulas.explain.expressions import Constant, Expression, amount, number, percent
from formulas.explain.steps import Step, StepLine, step, table_step
from formulas.money import exact
from formulas.rates import MONTH_DAYS, YEAR_DAYS
from formulas.rows import Row
from formulas.tcea import cost_of, financed_by, flows_of, upfront_in_tcea
from formulas.terms import Tariff

_TCEA = _("Effective annual cost rate")


@exact
def tcea_steps(
    tariff: Tariff, rows: Sequence[Row], *, is_under_way: bool = False, upfront: Mapping[str, Decimal] | None = None
) -> list[Step]:
    """For the signed rows of a loan or of a group. The steps end with the TCEM and then the TCEA.

    Rows of a loan that `is_under_way` repay a debt that it already had, and not money handed over.
    """
    since = _("Days since these instalments began to run") if is_under_way else _("Days since the disbursement")
    withheld = upfront_in_tcea(tariff, upfront or {})
    lent = financed_by(rows) - withheld
    cost = cost_of(lent, rows, tariff)
    periodic = cost.method == "periodic"
    log_growth = Decimal(cost.log_growth)

    def rate_for(days: int) -> Decimal:
        return ((log_growth * days / YEAR_DAYS).exp() - 1) * 100

    yearly: Expression
    if periodic:
        rate = percent("r", _("Internal rate of return of one period"), rate_for(tariff.period_days), 6)
        times = [number("k", _("Number of the instalment"), place) for place in range(1, len(rows) + 1)]
        discounts = [(1 + rate) ** place for place in times]
        period = number("d", _("Days in a regular period"), tariff.period_days)
        yearly, monthly = (1 + rate) ** (YEAR_DAYS / period) - 1, (1 + rate) ** (MONTH_DAYS / period) - 1
    else:
        rate = percent("r", _("Annual internal rate of return"), rate_for(YEAR_DAYS), 6)
        times = [number("n", since, (row.due_on - rows[0].starts_on).days) for row in rows]
        discounts = [(1 + rate) ** (days / YEAR_DAYS) for days in times]
        yearly = rate
        monthly = (1 + rate) ** (Constant(MONTH_DAYS) / YEAR_DAYS) - 1

    present = amount("VP", _("Present value of the instalment"), Decimal(0), 4)
    lines = [
        StepLine(row.due_on, present, amount("T", _("Instalment, without ITF"), flow) / discount)
        for row, flow, discount in zip(rows, flows_of(rows, tariff), discounts, strict=True)
    ]
    notes = (
        _("The rate r is found by iteration: at it, the instalments are worth the debt that they repay.")
        if is_under_way
        else _("The rate r is found by iteration: it is the one at which the instalments are worth the amount lent."),
        None if all(each.in_tcea for each in tariff.charges) else _("Charges that are outside the TCEA are left out."),
    )
    whole = amount("K", _("Debt that the instalments repay") if is_under_way else _("Amount lent"), lent)
    if withheld:
        whole = amount("R", _("Principal, less the single premiums"), lent)
        notes = (
            _("The rate r is found by iteration: at it, the instalments are worth what the client received."),
            notes[1],
        )
    return [
        table_step(_("Present value of the instalments"), whole, lines, *notes),
        step("TCEM", percent("TCEM", _("Effective monthly cost rate"), cost.tcem, 4), monthly),
        step("TCEA", percent("TCEA", _TCEA, cost.tcea, 2), yearly),
    ]

"""Case files: a loan, a group, a savings account or a term deposit as JSON in, and its figures as JSON out."""

from collections.abc import Callable

from formulas.cases.deposits import deposit_case
from formulas.cases.loans import group_case, loan_case
from formulas.cases.output import Json
from formulas.cases.savings import savings_case
from formulas.errors import refuse_any
from formulas.limits import check_choice
from formulas.money import exact
from formulas.reading import CaseObject, text

_KINDS: dict[str, Callable[[CaseObject], Json]] = {
    "loan": loan_case,
    "group": group_case,
    "savings": savings_case,
    "deposit": deposit_case,
}


@exact
def simulate(case: object) -> Json:
    """The figures of a case. Raises `Invalid` with the path of each field that is wrong."""
    record = CaseObject(case, "", [])
    record.require("kind")
    kind = record.values({"kind": text}).get("kind", "")
    refuse_any(record.problems)
    refuse_any(check_choice("kind", kind, tuple(_KINDS)))
    return _KINDS[kind](record)

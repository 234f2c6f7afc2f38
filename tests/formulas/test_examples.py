"""Lenders' published examples, and the cases that their sheets leave open."""

from decimal import Decimal

import pytest

from formulas.cases import simulate
from tests.formulas.loans import EXAMPLES, example


def differences(expected, got, tolerance, path=()):
    if isinstance(expected, dict):
        for key, value in expected.items():
            yield from differences(value, got[key], tolerance, (*path, key))
    elif isinstance(expected, list):
        for value, other in zip(expected, got, strict=True):
            yield from differences(value, other, tolerance, path)
    elif expected != got:
        allowed = tolerance.get(".".join(path[:2]))
        if allowed is None or abs(Decimal(expected) - Decimal(got)) > Decimal(allowed):
            yield path, expected, got


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.rglob("*.json")))
def test_the_example_is_reproduced(name):
    case = example(name)
    assert list(differences(case["expected"], simulate(case), case.get("tolerance", {}))) == []


def test_errata_are_not_imitated():
    maxigas = simulate(example("maxigas"))
    assert (maxigas["tcea"], maxigas["rows"][14]["charges"]["multirriesgo"]) == ("29.20", "5.32")
    assert simulate(example("super-mujer"))["tcea"] == "69.59"

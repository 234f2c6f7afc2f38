"""`cuadra simulate`, with right and wrong files."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from config import simulate
from tests.formulas.loans import EXAMPLES, example

LOAN, GROUP, SAVINGS = example("grupal-member"), example("grupal-group"), example("orden-de-pago")


@pytest.fixture
def run(tmp_path, capsys):
    def with_file(case):
        path = tmp_path / "case.json"
        path.write_bytes(case if isinstance(case, bytes) else json.dumps(case).encode())
        code = simulate.main([str(path)])
        out, errors = capsys.readouterr()
        return code, out, errors.replace(f"{path}: ", "")

    return with_file


def tariff(case=LOAN, **changes):
    return case | {"tariff": case["tariff"] | changes}


def payment(**fields):
    return LOAN | {"payments": [{"on": "2022-11-16", "amount": "141.00"} | fields]}


def test_the_command_needs_no_data_folder(tmp_path):
    command = [sys.executable, Path(simulate.__file__).parents[1] / "manage.py", "simulate", "-"]
    case = (EXAMPLES / "published/convenio.json").read_bytes()
    done = subprocess.run(command, input=case, capture_output=True, cwd=tmp_path, env={}, check=True)
    assert json.loads(done.stdout)["installment"] == "515.13"
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("case", "field"),
    [
        ({}, "kind"),
        (LOAN | {"kind": ["loan"]}, "kind"),
        (LOAN | {"amount": None}, "amount"),
        (LOAN | {"amount": "1,000.00"}, "amount"),
        (LOAN | {"amount": "NaN"}, "amount"),
        (LOAN | {"amount": "582.655"}, "amount"),
        (LOAN | {"amount": "-5"}, "amount"),
        (LOAN | {"currency": "EUR"}, "currency"),
        (LOAN | {"installments": True}, "installments"),
        (LOAN | {"installments": 10**17}, "installments"),
        (LOAN | {"disbursed_on": "2023-02-29"}, "disbursed_on"),
        (LOAN | {"disbursed_on": "9999-12-31"}, "disbursed_on"),
        (LOAN | {"first_due_on": "2022-11-02"}, "first_due_on"),
        (LOAN | {"as_of": "2022-11-01"}, "as_of"),
        (LOAN | {"tariff": []}, "tariff"),
        (tariff(tea="1000.01"), "tariff.tea"),
        (tariff(frequency="weekly"), "tariff.frequency"),
        (tariff(skip=["monday"]), "tariff.skip[0]"),
        (tariff(rounding={"step": "0.03"}), "tariff.rounding.step"),
        (tariff(charges=[{"code": "gps", "basis": "fixed"}]), "tariff.charges[0].amount"),
        (tariff(charges=[{"code": "car", "basis": "vehicle", "rate": "3"}]), "tariff.charges[0].insured_value"),
        (tariff(itf="no"), "tariff.itf"),
        (payment(on="2022-11-01"), "payments[0].on"),
        (payment(amount=None), "payments[0].amount"),
        (payment(amount="0"), "payments[0].amount"),
        (payment(**{"as": "gift"}), "payments[0].as"),
        (payment(**{"as": "payoff"}), "payments[0].amount"),
        (LOAN | {"payments": payment()["payments"] * 5001}, "payments"),
        (GROUP | {"members": []}, "members"),
        (GROUP | {"members": [{"amount": "5"}, {"amount": "5", "tea": "-1"}]}, "members[1].tea"),
        (SAVINGS | {"movements": [{"on": "2025-06-01", "amount": "-1"}]}, "movements"),
        (SAVINGS | {"movements": [{"on": "2024-12-31", "amount": "1"}]}, "tariff.rates"),
        (tariff(SAVINGS, interest="monthly"), "tariff.interest"),
    ],
)
def test_a_wrong_case_exits_2_and_names_the_field(run, case, field):
    code, out, errors = run(case)
    assert (code, out) == (2, "")
    assert [line.partition(": ")[0] for line in errors.splitlines()] == [field]


def test_a_misspelt_field_is_not_ignored(run):
    assert run(tariff(presicion="carried"))[2] == "tariff.presicion: There is no such field. Did you mean precision?\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not valid JSON"),
        (b'{"kind": "loan",\n}', "line 2, column 1"),
        (b'{"kind": "loan", "kind": "group"}', "kind: This field is given twice"),
        ('{"about": "Súper"}'.encode("cp1252"), "Save it as UTF-8"),
        (b"[" * 100_000, "nests too deeply"),
    ],
    ids=["empty", "comma", "twice", "code page", "deep"],
)
def test_an_unreadable_file_exits_2_with_the_cause(run, content, cause):
    code, _out, errors = run(content)
    assert code == 2
    assert cause in errors


def test_a_missing_file_exits_2(tmp_path, capsys):
    assert simulate.main([str(tmp_path / "none.json")]) == 2
    assert "cannot be read" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_with_bare_numbers_reads_the_same(run, encoding):
    content = (
        json.dumps(tariff(tea=87.91) | {"amount": 1000, "installments": 8.0, "kind": " loan "}, indent=2)
        .replace("\n", "\r\n")
        .encode(encoding)
    )
    assert run(content) == run(LOAN)


def test_one_member_may_prepay_alone(run):
    alone = {"amount": "1000.00", "payments": [{"on": "2022-11-10", "amount": "400.00"}]}
    group = json.loads(run(GROUP | {"members": [alone, {"amount": "1000.00"}]})[1])
    dates_and_totals = [(row["due_on"], row["total"]) for row in group["rows"][:3]]
    assert dates_and_totals == [("2022-11-10", "400.00"), ("2022-11-16", "141.00"), ("2022-11-30", "282.00")]
    assert (group["totals"]["principal"], group["rows"][-1]["balance"]) == ("2000.00", "0.00")

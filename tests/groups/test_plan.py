import io
import re

import pytest
from pypdf import PdfReader

from groups.papers import plan_pdf
from groups.selectors import loans_of
from tests.groups.builders import approved_cycle, make_group


@pytest.mark.parametrize("size", [2, 7])
def test_the_group_comes_first_and_each_member_has_one_sheet_in_order(supervisor, size):
    cycle = approved_cycle(supervisor, make_group(supervisor, size), installments=2)
    plan = PdfReader(io.BytesIO(plan_pdf(cycle)))
    group, *sheets = [page.extract_text() for page in plan.pages]
    assert "Cronograma de pagos del grupo" in group
    assert [re.findall(r"CR-\d+", sheet) for sheet in sheets] == [[loan.number] for loan in loans_of(cycle)]
    assert plan.metadata.title == f"Cronograma de pagos · {cycle}"

import re
from decimal import Decimal

from django.template import engines

from core.pages.charts import Series, Slice, share_bar, stacked_bars


def printed(chart):
    return engines["django"].from_string("{{ chart }}").render({"chart": chart})


def test_bars_stack_in_proportion_under_a_round_top():
    series = [Series("Capital", [Decimal(150), Decimal(50)]), Series("Interés", [Decimal(50), Decimal(-5)])]
    svg = printed(stacked_bars("Cuotas", ["1", "2"], series, currency="PEN"))
    boxes = re.findall(r'<rect class="tone-(\d)".*? y="(.*?)".*? height="(.*?)"', svg)
    assert boxes[:2] == [("1", "55.00", "135.00"), ("2", "10.00", "45.00")]
    assert boxes[3][2] == "0.00"
    assert re.findall(r'text-anchor="end">(.*?)<', svg) == ["0", "50", "100", "150", "200"]


def test_shares_fill_the_bar_and_names_stay_text():
    svg = printed(share_bar("Cartera", [Slice("<b>", 3), Slice("Resto", 1, tone=5)]))
    assert re.findall(r'tone-(\d)" x="(.*?)" width="(.*?)"', svg) == [
        ("1", "0.000%", "75.000%"),
        ("5", "75.000%", "25.000%"),
    ]
    assert "<b>" not in svg


def test_a_chart_of_nothing_prints_nothing():
    for chart in (stacked_bars("x", [], []), stacked_bars("x", ["1"], [Series("a", [0])]), share_bar("x", [])):
        assert not chart
        assert printed(chart) == ""

from django import template

from products import wording

register = template.Library()
register.filter("charge_price", wording.charge_price)

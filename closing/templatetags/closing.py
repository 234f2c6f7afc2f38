from django import template
from django.utils import timezone

from closing.standing import Standing, standing_on

register = template.Library()


@register.simple_tag
def close_standing() -> Standing:
    return standing_on(timezone.localdate())

from django import template

from closing.selectors import progress_on

register = template.Library()


register.simple_tag(progress_on, name="close_progress")

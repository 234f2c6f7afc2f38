"""A service refuses with Django's ValidationError, keyed by the argument at fault."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.utils.translation import gettext

from formulas.errors import Invalid, Problem


def problem_text(problem: Problem) -> str:
    """The engine's message, in the reader's language."""
    return gettext(problem.template) % problem.params


@contextmanager
def engine_refusals() -> Iterator[None]:
    """Turn the engine's refusal into a ValidationError, keyed by the last part of each field's path."""
    try:
        yield
    except Invalid as invalid:
        messages = defaultdict(list)
        for problem in invalid.problems:
            messages[problem.field.rpartition(".")[2] or NON_FIELD_ERRORS].append(problem_text(problem))
        raise ValidationError(dict(messages)) from invalid

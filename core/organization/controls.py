"""The institution's controls, and the wording of its promissory note."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _, gettext_noop

from core.models import Controls, Staff
from core.organization.institution import lock_for_administration
from core.trail import audit

SETTINGS = (*Controls.OFF, "note_wording")
# Clients' documents are always in Spanish.
NOTE_BLANKS = ("titular", "documento", "institucion", "monto", "tea", "cuotas", "vencimiento")
NOTE_WORDING = """\
Yo, {titular}, con {documento}, debo y pagaré incondicionalmente a la orden de {institucion} la suma de {monto}, \
en {cuotas} cuotas según el cronograma de pagos que he recibido. La última vence el {vencimiento}.

Esta suma genera intereses compensatorios a una tasa efectiva anual fija de {tea}. Si no pago a tiempo, pagaré además \
los intereses por atraso que indica la hoja resumen.

Si firman avales, se obligan solidariamente conmigo al pago de este pagaré."""
BLANK = re.compile(r"\{([^{}]*)\}")


@transaction.atomic
def update_controls(*, staff: Staff, **changes: Any) -> Controls:
    lock_for_administration(staff)
    controls = Controls.current()
    before = audit.values_of(controls, SETTINGS)
    for name, value in changes.items():
        setattr(controls, name, value)
    wording = controls.note_wording.replace("\r\n", "\n").strip()
    if unknown := [name for name in BLANK.findall(wording) if name not in NOTE_BLANKS]:
        raise ValidationError({"note_wording": _("There is no blank called {%(name)s}.") % {"name": unknown[0]}})
    controls.note_wording, controls.is_reviewed = "" if wording == NOTE_WORDING else wording, True
    controls.save()
    if (after := audit.values_of(controls, SETTINGS)) != before:
        audit.record(staff, gettext_noop("Changed the controls"), controls, before=before, after=after)
    return controls

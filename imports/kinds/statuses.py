"""What a row's status means. An export lists what was cancelled, or is still to pay, beside what stands."""

import re
from collections.abc import Mapping
from enum import Enum, auto
from functools import lru_cache

from django.utils.text import format_lazy
from django.utils.translation import gettext as _, gettext_lazy, pgettext_lazy
from django_stubs_ext import StrOrPromise

from core.typed.text import fold
from imports.reading.columns import SheetColumn
from imports.reading.sheet import Sheet, SheetRow


class Meaning(Enum):
    STANDS = auto()  # Money that was received, a live loan, an open account.
    UNPAID = auto()
    ENDED = auto()
    REFINANCED = auto()
    WRITTEN_OFF = auto()
    VOID = auto()


_SHORTEST_IN_A_TITLE = 7
_END = "[oa]s?"
_VOID = f"(anulad|extornad|rechazad|revertid|devuelt|eliminad){_END}|extornos?|void(ed)?|reversed|rejected"
_NOT_COLLECTED = (
    f"no (descontad|pagad|cobrad|abonad|procesad|aplicad){_END}|sin (fondos|descuento|pago)|impag{_END}|unpaid"
)
_STILL_DUE = (
    f"pendientes?( de \\w+)?|por (pagar|cobrar|vencer|descontar|confirmar)|(vencid|atrasad){_END}|pending|overdue"
)
_WRITTEN_OFF = f"castigad{_END}|castigo|written.off"
_REFINANCED = f"(refinanciad|reestructurad){_END}|refinanced"
_ENDED = f"(cancelad|pagad|liquidad|cerrad|finalizad|renovad){_END}|paid( off)?|closed"
_PAID = (
    f"(pagad|cancelad|descontad|cobrad|abonad|aplicad|procesad|confirmad|conciliad|acreditad|efectuad|realizad|exitos"
    f"|valid){_END}( (con atraso|a tiempo|puntual))?|conforme|ok|si|paid|posted|completed|yes"
)
_LIVE = (
    f"vigentes?|(activ|vencid|atrasad|moros|desembolsad|reprogramad){_END}|normal|al dia|en mora"
    "|(en )?(cobranza )?judicial|pendiente de pago|active|live|current|overdue"
)


class Vocabulary:
    """The statuses of one kind of file. `offered` has a word for each meaning that a person can choose."""

    def __init__(
        self, patterns: Mapping[Meaning, str], offered: Mapping[str, StrOrPromise], clue: str, marks: str = ""
    ) -> None:
        self.patterns = patterns
        self.meaning_of = lru_cache(maxsize=256)(self._meaning_of)
        self.column = SheetColumn(
            "status",
            gettext_lazy("Status"),
            headings="estado cuota, situacion cuota, situacion contable",
            vague="estado, status, situacion, condicion, resultado",
            subjects="actual",
            note=format_lazy(gettext_lazy("Such as {words}."), words=", ".join(offered)),
            in_template=False,
            meanings=offered.items,
            heading_clue=r"\b(estado|est|sit|situac\w*|status)\b(?!\.? (civil|laboral|del? (la )?(soci|client)))"
            r"|^\W*(pagad|descontad)[oa]\W*$",
            cell_clue=clue,
            mark_clue=f"extorn|anulad|anulaci{marks}",
            in_title=self._in_title,
        )

    def _meaning_of(self, text: str) -> Meaning | None:
        """As in "02 - Crédito cancelado"."""
        words = re.sub(r"^\W*\d*\W*((credito|prestamo|cuota|pago|cuenta) )?", "", fold(text)).strip(" .")
        return next((meaning for meaning, pattern in self.patterns.items() if re.fullmatch(pattern, words)), None)

    def _in_title(self, title: str) -> str:
        """Only if it names one status. Short words, such as "no", are too common to go by."""
        text = fold(title)
        found: dict[Meaning, str] = {}
        for meaning, pattern in self.patterns.items():
            for word in re.finditer(rf"(?<!\bno )\b({pattern})\b", text):
                found |= {meaning: word[0].upper()} if len(word[0]) >= _SHORTEST_IN_A_TITLE else {}
        if not found and re.search(rf"\bno ({_WRITTEN_OFF}|{_REFINANCED})", text) and self.meaning_of("vigente"):
            return "VIGENTE"
        return next(iter(found.values())) if len(found) == 1 else ""

    def read(self, sheet: Sheet, row: SheetRow) -> Meaning | None:
        """A status that is void, or not known, refuses its row."""
        meaning = self.meaning_of(row["status"]) if row["status"] else None
        if meaning is Meaning.VOID:
            sheet.refuse(row, "status", _("The file marks this row as void. Take it out, or say to leave it out."))
        elif row["status"] and not meaning:
            sheet.refuse(row, "status", _("This status is not known. Say what it means, or correct it."))
        return meaning


_UNPAID = f"{_NOT_COLLECTED}|{_STILL_DUE}|no|vigente|en mora|programad{_END}"
OF_PAYMENTS = Vocabulary(
    {Meaning.STANDS: _PAID, Meaning.UNPAID: _UNPAID, Meaning.VOID: f"{_VOID}|{_WRITTEN_OFF}"},
    {"PAGADO": pgettext_lazy("status", "Paid")},
    clue=f"({_VOID}|{_NOT_COLLECTED}|condonaci[oa]n|desembolso|no se (pago|cobro|desconto))( .*)?|pendientes?",
)
OF_PAYMENT_ORDERS = Vocabulary(
    {Meaning.STANDS: f"{_PAID}|pendiente|por abonar|vigente|aprobad{_END}|activ{_END}", Meaning.VOID: _VOID},
    {"POR ABONAR": gettext_lazy("To credit")},
    clue=_VOID,
)
OF_INSTALLMENTS = Vocabulary(
    {Meaning.ENDED: _PAID, Meaning.UNPAID: f"{_UNPAID}|{_LIVE}|parcial|pago parcial", Meaning.VOID: _VOID},
    {"PENDIENTE": pgettext_lazy("status", "Unpaid"), "PAGADO": pgettext_lazy("status", "Paid")},
    clue=f"{_VOID}|(pagad|cancelad){_END}",
)
OF_LOANS = Vocabulary(
    {
        Meaning.STANDS: _LIVE,
        Meaning.ENDED: _ENDED,
        Meaning.REFINANCED: _REFINANCED,
        Meaning.WRITTEN_OFF: _WRITTEN_OFF,
        Meaning.VOID: _VOID,
    },
    {
        "VIGENTE": pgettext_lazy("loan", "Live"),
        "REFINANCIADO": pgettext_lazy("status", "Live, and refinanced"),
        "CASTIGADO": pgettext_lazy("loan", "Written off"),
        "CANCELADO": pgettext_lazy("loan", "Paid off"),
    },
    clue=f"{_VOID}|{_WRITTEN_OFF}|{_REFINANCED}|cancelad{_END}",
    marks="|castig|refinanci|reestructur",
)
OF_ACCOUNTS = Vocabulary(
    {
        Meaning.STANDS: f"vigente|(activ|inactiv|abiert){_END}|normal|open|active",
        Meaning.ENDED: _ENDED,
        Meaning.VOID: _VOID,
    },
    {"ACTIVA": pgettext_lazy("account", "Open"), "CERRADA": pgettext_lazy("account", "Closed")},
    clue=f"{_VOID}|(cerrad|cancelad){_END}",
)

OF_DEPOSITS = Vocabulary(
    {
        Meaning.STANDS: f"vigente|(activ|abiert|renovad){_END}|normal|open|active",
        Meaning.ENDED: _ENDED,
        Meaning.VOID: _VOID,
    },
    {"VIGENTE": pgettext_lazy("deposit", "Live"), "CANCELADO": pgettext_lazy("deposit", "Paid out")},
    clue=f"{_VOID}|(cerrad|cancelad){_END}",
)
_LEFT = f"(retirad|excluid|fallecid|cesad){_END}|renunciante|renuncio|(de )?baja"
OF_MEMBERS = Vocabulary(
    {Meaning.STANDS: f"(in|no )?habil|vigente|(in)?activ{_END}|active", Meaning.ENDED: _LEFT, Meaning.VOID: _VOID},
    {"ACTIVO": pgettext_lazy("member", "Active"), "RETIRADO": pgettext_lazy("member", "Has left")},
    clue=f"{_VOID}|{_LEFT}",
)


def left_out_as(row: SheetRow) -> str:
    return _("Rows marked «%(status)s» are left out.") % {"status": row["status"].upper()[:40]}


def keep_money_received(sheet: Sheet, vocabulary: Vocabulary) -> None:
    meanings = {row.number: vocabulary.read(sheet, row) for row in sheet.rows}
    others_say_paid = Meaning.STANDS in meanings.values()
    for row in sheet.rows:
        if not row["status"] and others_say_paid:
            sheet.refuse(row, "status", _("Other rows say that they were paid, and this one says nothing."))
        elif fold(row["status"] or "").startswith("cancelad"):
            sheet.remark(_("«Cancelado» is taken to mean paid."))
    sheet.leave_out({row.number: left_out_as(row) for row in sheet.rows if meanings[row.number] is Meaning.UNPAID})


def leave_out_ended(sheet: Sheet, vocabulary: Vocabulary, balance: str) -> None:
    """A refinanced loan with no balance is the old one, which another has replaced."""
    reasons = {}
    for row in sheet.rows:
        meaning = vocabulary.read(sheet, row)
        if meaning is Meaning.ENDED and row[balance]:
            sheet.refuse(row, "status", _("The file says that this has ended, and yet gives it a balance."))
        elif meaning is Meaning.ENDED or (meaning is Meaning.REFINANCED and row[balance] == 0):
            reasons[row.number] = left_out_as(row)
    sheet.leave_out(reasons)

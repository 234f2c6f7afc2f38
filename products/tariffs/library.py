"""The disclosure of each approved version: rendered once, stored as PDF/A, never changed."""

import io
import logging
import threading
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.documents import exports, pdf
from core.models import Role, Staff
from core.outbox.queue import queue
from core.trail import audit
from formulas.money import ITF_STEP, SMALLEST_COIN
from formulas.rates import YEAR_DAYS
from products.kinds import kind_of
from products.models import Disclosure, TariffVersion
from products.selectors import all_versions

logger = logging.getLogger(__name__)

KEEPERS = (Role.COMPLIANCE, Role.ADMINISTRATOR)
# A download that arrives while the queued task renders waits for it, instead of rendering again.
_rendering = threading.Lock()


def is_keeper(staff: Staff) -> bool:
    return not set(KEEPERS).isdisjoint(staff.roles)


def versions_for(staff: Staff) -> QuerySet[TariffVersion]:
    """The counter sees only what is approved, so that nobody quotes a draft to a client."""
    return all_versions() if is_keeper(staff) else all_versions().filter(status=TariffVersion.Status.APPROVED)


def filename_of(version: TariffVersion) -> str:
    return pdf.pdf_filename("formulas y ejemplos", version.product.code, f"v{version.number}", version.effective_from)


def queue_disclosure(version: TariffVersion) -> None:
    queue(store_disclosure, version.pk)


def store_disclosure(version_id: int) -> Disclosure:
    """Safe to repeat. A failure is recorded, not raised: the approval stands, and the library shows it."""
    version = TariffVersion.objects.select_related("product").get(pk=version_id, status=TariffVersion.Status.APPROVED)
    stored = Disclosure.objects.filter(version=version, document__isnull=False)
    if disclosure := stored.first():
        return disclosure
    with _rendering:
        if disclosure := stored.first():
            return disclosure
        try:
            # Outside the transaction: it takes seconds, and SQLite has one writer.
            content = pdf.html_to_pdf(disclosure_html(version), archival=True)
        except Exception as error:
            logger.exception("The disclosure of tariff version %s could not be rendered.", version_id)
            return _keep(version, failure=f"{type(error).__name__}: {error}"[:300])
        return _keep(version, content=content)


@transaction.atomic
def _keep(version: TariffVersion, *, content: bytes = b"", failure: str = "") -> Disclosure:
    disclosure, _new = Disclosure.objects.select_for_update().get_or_create(version=version)
    if disclosure.document_id is None:
        if content:
            document = disclosure.document = pdf.store_rendered(content, filename_of(version))
            audit.record(None, gettext_noop("Stored a disclosure"), version, after={"SHA-256": document.sha256})
        disclosure.failure = failure
        disclosure.save(update_fields=["document", "failure"])
    return disclosure


@transaction.atomic
def retry_disclosure(*, staff: Staff, version: TariffVersion) -> None:
    require(staff, *KEEPERS)
    if not version.is_approved:
        raise ValidationError(_("Only an approved version has a stored disclosure."))
    Disclosure.objects.filter(version=version, document=None).update(failure="")
    audit.record(staff, gettext_noop("Asked again for a disclosure"), version)
    queue_disclosure(version)


class _Pipe(io.RawIOBase):
    """Holds what was written until it is taken."""

    def __init__(self) -> None:
        self._waiting = b""

    def write(self, data: Any) -> int:
        self._waiting += data
        return len(data)

    def take(self) -> bytes:
        taken, self._waiting = self._waiting, b""
        return taken


def zip_of(versions: Iterable[TariffVersion]) -> Iterator[bytes]:
    """The PDFs, with an index that gives each one's SHA-256 or says that it failed.

    It comes in pieces, because a PDF that is not yet stored takes seconds to render.
    """
    index: list[tuple[object, ...]] = [("Producto", "Versión", "Vigente desde", "Vigente hasta", "Archivo", "SHA-256")]
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED) as files:
        for version in versions:
            document = store_disclosure(version.pk).document
            if document:
                files.writestr(document.filename, bytes(document.content))
            file = (document.filename, document.sha256) if document else ("No se pudo generar", "")
            index.append((version.product, version.number, version.effective_from, version.effective_until, *file))
            yield pipe.take()
        with files.open("indice.csv", "w") as entry:
            exports.write_csv(index, entry)
    yield pipe.take()


def disclosure_html(version: TariffVersion) -> str:
    """It works for a draft too, which is marked as one."""
    template, context = kind_of(version.product).document(version)
    common = {
        "version": version,
        "product": version.product,
        "currency": version.typical.currency,
        "defined": set(),
        "year_days": YEAR_DAYS,
        "itf_step": ITF_STEP,
        "smallest_coin": SMALLEST_COIN,
    }
    return pdf.document_html(template, common | context)

"""The disclosures of approved versions. Each edition is rendered once, stored as PDF/A and never changed."""

import io
import logging
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _, gettext_noop

from core.access import require
from core.documents import exports, pdf
from core.lanes import Busy, Lane
from core.models import Role, Staff, StoredDocument
from core.outbox.queue import queue
from core.trail import audit
from products.models import Disclosure, Edition, TariffVersion
from products.selectors import all_versions
from products.tariffs.printing import disclosure_html

logger = logging.getLogger(__name__)

KEEPERS = (Role.COMPLIANCE, Role.ADMINISTRATOR)
# A download that arrives while the queued task renders waits for it, instead of rendering again.
_rendering = Lane(places=1, patience_seconds=20)


def is_keeper(staff: Staff) -> bool:
    return not set(KEEPERS).isdisjoint(staff.roles)


def versions_for(staff: Staff) -> QuerySet[TariffVersion]:
    """The counter sees only what is approved, so that nobody quotes a draft to a client."""
    return all_versions() if is_keeper(staff) else all_versions().filter(status=TariffVersion.Status.APPROVED)


def filename_of(version: TariffVersion, edition: int = 1) -> str:
    name = ("formulas y ejemplos", version.product.code, f"v{version.number}", version.effective_from)
    return pdf.pdf_filename(*name, f"edicion {edition}" if edition > 1 else "")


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
        except Busy:
            raise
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


def issue_edition(*, staff: Staff, version: TariffVersion, reason: str, after: int) -> Edition:
    """`after` is the latest edition that this person saw, so that a second click issues nothing."""
    require(staff, *KEEPERS)
    if not Disclosure.objects.filter(version=version, document__isnull=False).exists():
        raise ValidationError(_("This version has no stored disclosure yet, so there is nothing to issue again."))
    if not reason.strip():
        raise ValidationError({"reason": _("Say why.")})
    content = pdf.html_to_pdf(disclosure_html(version, edition=after + 1), archival=True)
    with transaction.atomic():
        Disclosure.objects.select_for_update().get(version=version)
        if Edition.objects.filter(version=version).count() + 1 != after:
            raise ValidationError(_("Another edition was issued after you opened this page."))
        document = pdf.store_rendered(content, filename_of(version, after + 1))
        noted = {gettext_noop("edition"): after + 1, "reason": reason, "SHA-256": document.sha256}
        audit.record(staff, gettext_noop("Issued a new edition of a disclosure"), version, after=noted)
        return Edition.objects.create(
            version=version, number=after + 1, document=document, reason=reason, issued_by=staff
        )


def documents_of(version: TariffVersion) -> list[StoredDocument]:
    """Each edition. The first is stored now if it was not, and the list is empty if that fails."""
    first = store_disclosure(version.pk).document
    return [first, *(edition.document for edition in version.later_editions.all())] if first else []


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
            about = (version.product, version.number, version.effective_from, version.effective_until)
            documents = documents_of(version)
            for document in documents:
                files.writestr(document.filename, bytes(document.content))
            index += [(*about, each.filename, each.sha256) for each in documents] or [
                (*about, "No se pudo generar", "")
            ]
            yield pipe.take()
        with files.open("indice.csv", "w") as entry:
            exports.write_csv(index, entry)
    yield pipe.take()

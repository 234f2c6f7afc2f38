import hashlib
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _, gettext_lazy

from core.models import StoredDocument
from ledger.findings import Check, Finding


def check_documents(ids: Sequence[int]) -> Iterator[Finding]:
    for document in StoredDocument.objects.filter(pk__in=ids).order_by("pk"):
        actual = hashlib.sha256(document.content).hexdigest()
        if actual != document.sha256:
            text = _("Its SHA-256 was %(stored)s when it was issued, and is now %(actual)s.")
            yield Finding(document.filename, text % {"stored": document.sha256, "actual": actual})


_MEANING = gettext_lazy("Each file has the SHA-256 that it was issued with.")
DOCUMENTS = Check("documents", gettext_lazy("Stored PDFs"), _MEANING, check_documents, StoredDocument, 50)

from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.core.management.base import BaseCommand, CommandError

from core.documents.pdf import load_weasyprint


class Command(BaseCommand):
    help = "Say which system libraries are missing, and how to install them."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            load_weasyprint()
        except ImproperlyConfigured as missing:
            raise CommandError(missing) from None

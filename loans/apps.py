from django.apps import AppConfig


class LoansConfig(AppConfig):
    name = "loans"

    def ready(self) -> None:
        from ledger.hooks import hooks
        from loans.corrections import reverse_movements
        from loans.links import receipt_links
        from loans.models import Loan

        hooks.reversers.setdefault(Loan, reverse_movements)  # `groups` adds a check to it, and may load first.
        hooks.receipt_links[Loan] = receipt_links

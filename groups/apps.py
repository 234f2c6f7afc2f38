from django.apps import AppConfig


class GroupsConfig(AppConfig):
    name = "groups"

    def ready(self) -> None:
        from groups.models import Cycle
        from groups.papers import receipt_links
        from groups.reversal import reverse_shares
        from ledger.hooks import hooks
        from loans.models import Loan

        # A share paid at the counter has a receipt of its own, whose reversal needs the same check.
        hooks.reversers[Cycle] = hooks.reversers[Loan] = reverse_shares
        hooks.receipt_links[Cycle] = receipt_links

from django.apps import AppConfig


class SavingsConfig(AppConfig):
    name = "savings"

    def ready(self) -> None:
        from ledger.hooks import hooks
        from savings.holder import HolderAccounts
        from savings.models import SavingsAccount
        from savings.reversal import reverse_movement

        hooks.holder_accounts = HolderAccounts()
        hooks.reversers[SavingsAccount] = reverse_movement

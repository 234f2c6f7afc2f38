from django.apps import AppConfig
from django.db.models.signals import post_save


class LoansConfig(AppConfig):
    name = "loans"

    def ready(self) -> None:
        from loans.services.excusing import excuse_dues

        post_save.connect(excuse_dues, sender="products.Holiday")

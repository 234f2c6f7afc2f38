from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ProductsConfig(AppConfig):
    name = "products"

    def ready(self) -> None:
        from products.pricing.shipped_rates import install

        post_migrate.connect(install, sender=self)

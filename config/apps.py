from importlib import import_module

from django.apps import AppConfig


class CuadraConfig(AppConfig):
    name = "config"

    def ready(self) -> None:
        # Shared tasks bind to this Celery app. It loads here so that `cuadra simulate` never pays for it.
        import_module("config.celery")

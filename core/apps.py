from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate


class CoreConfig(AppConfig):
    name = "core"

    def ready(self) -> None:
        from core.storage import connections, guards

        connection_created.connect(connections.prepare)

        # SQLite rebuilds a table to alter it and loses its triggers, so they live outside the migrations.
        pre_migrate.connect(guards.remove, sender=self)
        post_migrate.connect(guards.install, sender=self)

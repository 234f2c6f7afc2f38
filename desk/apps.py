from django.apps import AppConfig


class DeskConfig(AppConfig):
    name = "desk"

    def ready(self) -> None:
        from core.organization.branches import branch_closing
        from desk.handing_over import check_branch_is_empty

        branch_closing.connect(check_branch_is_empty)

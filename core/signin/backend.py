from django.contrib.auth.backends import ModelBackend

from core.models import Staff


class StaffBackend(ModelBackend):
    def get_user(self, user_id: int) -> Staff | None:
        """Every page and every receipt needs the branch, so it comes in the same query."""
        try:
            return Staff.objects.select_related("branch").get(pk=user_id, is_active=True)
        except Staff.DoesNotExist:
            return None

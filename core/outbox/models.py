from django.db import models


class Job(models.Model):
    """Queued work. Redis only carries its id, so losing Redis or a worker loses nothing."""

    task = models.CharField(max_length=200)
    arguments = models.JSONField(default=list)
    attempts = models.PositiveIntegerField(default=0)
    retry_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"{self.task}{tuple(self.arguments)}"

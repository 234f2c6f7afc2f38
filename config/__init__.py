"""Settings, URLs, WSGI, Celery and the `cuadra` command."""

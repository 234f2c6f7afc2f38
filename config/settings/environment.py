"""Where the code and the data are."""

from pathlib import Path

import environ
from django.core.exceptions import ImproperlyConfigured

env = environ.Env()

CODE_DIR = Path(__file__).resolve().parents[2]
DATA_DIR = Path(env.str("CUADRA_DATA_DIR", "") or "data").resolve()
try:
    DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
except OSError as error:
    raise ImproperlyConfigured(
        f"{DATA_DIR} cannot be the data folder: {error.strerror}. Set CUADRA_DATA_DIR."
    ) from None

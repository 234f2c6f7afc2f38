"""The product's settings, with a throwaway data folder and quick password hashing."""

import atexit
import os
import shutil
import tempfile

_data_dir = tempfile.mkdtemp(prefix="cuadra-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["CUADRA_DATA_DIR"] = _data_dir
# A developer's own services are never touched: tests use only what CUADRA_TEST_* names.
os.environ["DATABASE_URL"] = os.environ.get("CUADRA_TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = ""

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that threads and child processes lock it as they do in production.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0

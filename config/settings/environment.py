"""Where the code and the data are."""

from pathlib import Path

import environ

env = environ.Env()

CODE_DIR = Path(__file__).resolve().parents[2]
DATA_DIR = Path(env.str("CUADRA_DATA_DIR", "") or "data").resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

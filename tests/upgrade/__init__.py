"""What each release stored, opened by this checkout.

A folder `format_N` holds a small lender as one release left it. It is never edited or made again.

    cuadra.sqlite3.xz, postgresql.sql.xz   its database
    backup.zip                             what `cuadra backup` wrote
    expected.json                          what the release showed, and what it went on to do with that data
    routes.txt                             the addresses that it served

    format_1   release d2c51f0

To add one, put what the release stores anew into `making/story.py`, and any new kind of job into `making/waiting.py`.
Then, on the release's code and with PostgreSQL installed: `.venv/bin/python -m tests.upgrade.making format_2`.
"""

"""Leave a job of every kind in the queue."""

import sys
from unittest.mock import patch

from tests.upgrade.making.story import LOANS, PAYMENTS, newest_job, rows_of

BATCHES = "SELECT kind, status, new_rows, known_rows FROM imports_batch ORDER BY id"
LOANS_CLOSED = "SELECT number, as_of, days_late, accrued_interest FROM loans_loan WHERE status = 'active' ORDER BY id"
ACCOUNTS_CLOSED = "SELECT number, accrued_through, balance, accrued FROM savings_savingsaccount ORDER BY id"
PAPERS = "SELECT movement_id, kind FROM loans_paper ORDER BY id"
DISCLOSURES = "SELECT version_id FROM products_disclosure WHERE document_id IS NOT NULL ORDER BY id"
POSITIONS = "SELECT loan_id, balance, days_late, provision FROM reports_position WHERE day_id = '2026-11-20' ORDER BY 1"
SUMMARIES = "SELECT currency, loans, late, savings FROM reports_summary WHERE day = '2026-12-01' ORDER BY 1"
VERIFICATIONS = "SELECT found FROM reports_verification WHERE requested_by_id IS NOT NULL AND finished_at IS NOT NULL"


def leave_jobs(story):
    """Gives them in the order to run them, each with a query that shows its effect."""
    jobs = []

    def keep(name, query):
        job = newest_job()
        assert job.task.endswith(name), job
        jobs.append({"id": job.pk, "task": job.task, "query": query})

    story.pay_off(story.disburse(story.apply()))
    keep("issue_papers", PAPERS)

    story.post(f"/formulas/{story.versions['ahorro-programado']}/reintentar/")
    keep("store_disclosure", DISCLOSURES)

    with _as_if_the_portfolio_were_large():
        story.client.get("/reportes/provisiones/?on=2026-11-20")
    keep("fill_positions", POSITIONS)

    # These files repeat rows that are already in, which a later release must still recognise.
    story.import_file("payments", PAYMENTS + "A-1;15/11/2026;575.00;R-3\n")
    keep("summarize_through", SUMMARIES)
    story.confirm(story.upload("payments", PAYMENTS + "A-1;15/11/2026;575.00;R-3\nA-1;28/11/2026;100.00;R-4\n"))
    keep("work_on", BATCHES)
    story.upload("loans", LOANS)
    keep("work_on", BATCHES)

    story.post("/cierre/ejecutar/")
    story.run_newest_job()
    newest_job().delete()  # The accounts' chunk is left to the close itself, to give that an effect.
    keep("run_chunk", LOANS_CLOSED)
    story.post("/cierre/ejecutar/")
    keep("run_close", ACCOUNTS_CLOSED)

    story.post("/verificacion/ejecutar/")
    keep("continue_run", VERIFICATIONS)

    # The rest would render PDFs, at a second each.
    rows_of("outbox.Job").exclude(pk__in=[job["id"] for job in jobs]).delete()
    return jobs


def _as_if_the_portfolio_were_large():
    """A report is queued only when it has more debtors than it works out at once."""
    limit = "DEBTORS_AT_ONCE"
    (module,) = (module for module in list(sys.modules.values()) if limit in getattr(module, "__dict__", ()))
    return patch.object(module, limit, 1)

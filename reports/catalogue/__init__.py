"""Every report, in the order of the index."""

from django.utils.translation import gettext_lazy as _

from reports.catalogue import accounting, deposits, flows, installments, portfolio, savings, shares

SECTIONS = [
    (
        _("Portfolio and savings"),
        [
            portfolio.PORTFOLIO,
            portfolio.ARREARS,
            portfolio.PROVISIONS,
            savings.BALANCES,
            deposits.DEPOSITS,
            shares.SHARE_CAPITAL,
        ],
    ),
    (_("Collecting and lending"), [installments.DUE, installments.PAYROLL, flows.COLLECTIONS, flows.DISBURSEMENTS]),
    (_("Accounting"), [accounting.ITF, accounting.PREMIUMS, accounting.JOURNAL, accounting.TRIAL_BALANCE]),
]
REPORTS = [report for _title, reports in SECTIONS for report in reports]

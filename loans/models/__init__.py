from loans.models.dossier import Assessment, Attachment, Collateral, Guarantor
from loans.models.follow_ups import FollowUp
from loans.models.loans import SPLIT, Loan, Movement, Paper, Renewal, ScheduleVersion

__all__ = [
    "SPLIT",
    "Assessment",
    "Attachment",
    "Collateral",
    "FollowUp",
    "Guarantor",
    "Loan",
    "Movement",
    "Paper",
    "Renewal",
    "ScheduleVersion",
]

"""The audit trail: `audit` writes it, and the rest reads it."""

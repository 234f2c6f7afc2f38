"""Read the audit trail that `core.audit` writes."""

"""The institution, its staff and audit trail, and the parts that every page and PDF is built from."""

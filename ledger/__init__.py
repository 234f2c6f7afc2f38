"""Receipts, the journal and tills."""

"""The day close."""

"""Term deposits."""

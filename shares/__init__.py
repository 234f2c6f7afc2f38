"""The members of a cooperative, and their share capital (aportes)."""

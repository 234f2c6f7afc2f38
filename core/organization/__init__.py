"""The institution, its branches and its staff."""

"""Signing in: passwords, lockout, authenticator codes and idle sessions."""

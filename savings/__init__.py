"""Savings accounts: movements, interest and plans."""

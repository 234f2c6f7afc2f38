"""Bring members, loans, payments, savings, deposits and share capital in from spreadsheets."""

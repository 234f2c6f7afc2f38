"""Bring members, loans, payments and savings in from spreadsheets."""

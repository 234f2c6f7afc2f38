"""Writes a release's folder. Like the tests, it imports none of the product's modules, so it runs on any release."""

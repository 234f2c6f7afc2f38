"""Cuadra as it is installed, plus the baselines' views and a count of queries."""

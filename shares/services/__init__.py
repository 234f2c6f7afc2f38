"""Writes, with one module for each use case."""

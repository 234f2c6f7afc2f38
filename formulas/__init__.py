"""All the arithmetic: immutable records and plain functions, with no Django, clock or I/O."""

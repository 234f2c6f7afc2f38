"""A tariff version, from its draft to its approval."""

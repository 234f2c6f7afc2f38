"""The engine shows its work: the steps of a figure, which can be checked from their printed values."""

"""From a movement to its receipt, its journal lines and its rows."""

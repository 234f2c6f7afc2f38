"""Undo an import as a whole. What it posted is reversed, never erased."""

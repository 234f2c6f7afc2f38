"""Everything that writes, with one module for each use case."""

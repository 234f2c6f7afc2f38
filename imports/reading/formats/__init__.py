"""Each file format, turned into grids of cells."""

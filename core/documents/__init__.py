"""Files that people download: PDFs and spreadsheets."""

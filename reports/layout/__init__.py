"""What every report is made of: a form, columns, groupings and totals."""

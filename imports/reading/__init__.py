"""From the bytes of a spreadsheet to typed rows. Nothing here touches the database."""

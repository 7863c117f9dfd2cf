"""The tables that the workbook and the client report share. One that does not apply has no rows."""

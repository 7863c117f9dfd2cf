"""The ids of the holdings dialog."""

IMPORTED = "imported-holdings"
"""What the dialog ends in: for each kind of account in the files, its holdings as a plan has them."""
ARRIVED, READ = "holdings-arrived", "holdings-read"
"""The `Holdings` of the last drop, and of all drops since the dialog opened."""
WAITING = "holdings-waiting"
"""Files about which a question is open. They wait in the browser, as the server must not keep them."""
SPLITTING = "holdings-splitting"
"""The row whose split the planner has asked for."""

OPEN, DIALOG, UPLOAD, FILL = "holdings-open", "holdings-dialog", "holdings-upload", "holdings-fill"
FILE_FAULT, FAULT = "holdings-file-fault", "holdings-fault"
BASES, POSITIONS = "holdings-bases", "holdings-positions"

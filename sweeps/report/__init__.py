"""`report.html`: one file that opens with the finding, and needs no network."""

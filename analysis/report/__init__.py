"""`report.html`: one page that opens offline, and the replay in it."""

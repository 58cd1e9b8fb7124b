"""`report.html`. The modules say what a page holds; the files in `page/` show it."""

"""The sheets and headings of `programme.xlsx` that are read back. Its writer uses the same."""

JOBS_SHEET = "Worksites"
RECORD_SHEET = "As issued"
"""Hidden. It holds the plan as it was written, so that edits can be told from the rest."""

YEAR, PIPE, JOB, ACTION, HELD = "Year", "Pipe", "Job", "Action", "Edited before"
WORKSITE, STREET, STREETS, TOTAL = "Worksite", "Street", "Streets", "Total"
NAMING = (PIPE, JOB, WORKSITE, STREET, STREETS)
"""The headings under which a row may name its pipes, the most precise first."""

"""One module for each kind of answer, from which every format is made.

Each gives `page(answer, style)` for people, `document(answer)` for JSON, `records(answer)` for CSV, and
`failures(answer)`, the reasons for exit status 3.
"""

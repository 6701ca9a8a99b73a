"""Every sentence, table, plot and page about a result.

views/    what is said about each kind of result, as blocks
plots/    what is drawn of each kind of result
report/   the report for a manager: one study, as a page or a workbook
blocks    sentences and tables, and how they are set as text or HTML
frames    the pandas results of the analyses: their column groups, and their JSON
files     saving a table as JSON, CSV or a workbook
latex     a table for a paper
overwrite which existing files a result may replace
"""

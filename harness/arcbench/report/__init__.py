"""The report: a page, figures and tables, made from a results folder alone."""

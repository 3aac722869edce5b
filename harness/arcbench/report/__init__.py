"""The report: a page, figures and tables, made from a results folder alone."""

from arcbench.report.style import figure_style, method_colour, method_marker, save_figure
from arcbench.report.write import Report, write_report

__all__ = ["Report", "figure_style", "method_colour", "method_marker", "save_figure", "write_report"]

"""Plots, the HTML page and the workbook."""

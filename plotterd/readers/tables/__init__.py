"""Rows of numbers, from text or a workbook, read as points or as a matrix of heights."""

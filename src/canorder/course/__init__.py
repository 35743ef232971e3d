"""The course of notebooks 00-07: its workbook, its exercises' cases, and working versions."""

"""Figures that may not be demand, and the warnings about them.

`items` looks at each item's name and figures, `totals` finds what is the sum of others, and `rows`
looks at the rows that --sum-by adds up.
"""

"""From a user's files or DataFrames to a demand history and each item's terms.

`sources` makes a `table` of text. `layout` settles which columns hold what, with the help of
`columns`. Then `periods` and `numbers` read the cells, `totals` finds what is counted twice, and
`history` sets the figures out by period and item. `terms` reads the items file.
"""

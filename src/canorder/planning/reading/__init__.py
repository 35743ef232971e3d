"""From a user's files or DataFrames to a demand history and each item's terms.

`sources` makes a `table` of text, and `layout` settles which columns hold what. Then `periods`
(with `labels`) and `numbers` read the cells, `doubts` looks for figures that are not demand, and
`history` sets the rest out by period and item. `terms` reads the items file.
"""

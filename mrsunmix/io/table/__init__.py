"""One reader for tables as people save them.

Text (`dialect`, `text`) or a workbook becomes a `Sheet` of cells. `block` finds the `Table` in
it, and `layout` decides what the table's rows and columns mean.
"""

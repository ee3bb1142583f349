"""One reader for tables as people save them.

Text (`dialect`, `text`) or a workbook becomes a `Sheet` of cells. `body`, `headings` and `block`
find the `Table` in it, and `margins` takes off its numbering. `layout` decides, on the `evidence`,
what the rows and columns mean; `long_form`, `pairs` and `pixels` read the special layouts.
"""

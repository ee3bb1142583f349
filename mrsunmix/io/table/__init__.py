"""One reader for tables as people save them.

Text (`dialect`, `text`) or a workbook becomes a `Sheet` of cells. `body`, `headings` and `block`
find the table in it, with what is `stated` above; `stream` does so for bare runs of values, and
`stacked` splits it into blocks. `margins` takes off its numbering. `layout` decides, on the
`evidence`, which way it lies. Then every part gets a role: `lines` for those that run along the
axis, `fields` for those with a value for each mixture. `long_form` and `pixels` read the tables
that have a value or a pixel a row.
"""

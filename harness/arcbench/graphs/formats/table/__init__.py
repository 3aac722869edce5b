"""Read tables: text in rows of fields, which says little about its own meaning.

`sample` splits some rows, and `layout` decides from them what a row is, with the help of `header` and `columns`.
`reader` then hands the whole file to `edgelist`, `lists` or `grids`. Any of these may add a note or refuse the
file, with options on offer. `offers` tries those before the user sees them.
"""

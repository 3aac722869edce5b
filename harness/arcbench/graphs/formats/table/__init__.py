"""Read tables, which say little about their own meaning: as the graph that was meant, or not at all.

`text`, `typed` and `workbook` each make a `Table` of `cells`, and `reader` tells its layout. For an edge list, `header`
and `columns` hold the rules of evidence. Where those leave two readings, the refusal names the option for each.
"""

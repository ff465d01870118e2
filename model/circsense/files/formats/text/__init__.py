"""Text files: delimited tables and hex words, in any encoding.

For a table, `encoding` decodes the bytes, `layout` finds the delimiter and the header in the first
lines, `delimited` or `rows` walks through the file, and `cells` turns each cell into a number.
"""

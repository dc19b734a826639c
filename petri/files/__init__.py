"""Reading and writing the files that users keep. Nothing here knows a net or a warehouse.

- Text: `text` reads and writes every file, and `encodings` tells how one was saved.
- Documents: `documents` reads `yaml_text` or JSON into the frozen models of `records`.
- Tables: `tables` takes rows from `delimited` text, `ruled` prints or `workbooks`, finds their
  `headers`, and hands each row to the caller, who reads its `cells` and time `stamps`.
"""

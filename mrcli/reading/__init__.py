"""From bytes to rows: text files, workbooks, sources, headings and kinds of row."""

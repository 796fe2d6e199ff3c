"""Season in, tables out: a module for each analysis, with the parts that several share beside them."""

"""Season in, tables out: a module or folder for each command, with the parts that several use in `shared`."""

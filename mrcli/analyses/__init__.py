"""Season in, tables out: a module or a small folder for each command."""

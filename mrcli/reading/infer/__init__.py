"""From a grid to how it is to be read: its form, its headings, its conventions and its kinds of row."""

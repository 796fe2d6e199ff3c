"""Setting a `Draft` as a Word document."""

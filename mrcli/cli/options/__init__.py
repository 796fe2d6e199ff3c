"""The groups of options that several commands share. Nothing heavy is imported here, so help is quick."""

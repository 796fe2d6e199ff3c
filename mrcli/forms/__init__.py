"""What each field form holds: the models, with `cells` for their types."""

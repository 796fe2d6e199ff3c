"""What several analyses use. Nothing here imports an analysis."""

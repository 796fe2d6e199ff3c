"""The parts of the weir office's in-season worksheet."""

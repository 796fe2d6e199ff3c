"""The release number, and the stamp that tells our output from a field form."""

__version__ = "0.3.0"

STAMP_PREFIX = "Produced by mrcli"
STAMP = f"{STAMP_PREFIX} {__version__}"
NOTE_AUTHOR = "mrcli"
"""The author of the notes on a marked copy's cells."""

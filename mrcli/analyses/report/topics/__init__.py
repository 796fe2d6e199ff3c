"""What the draft says of each analysis: a module for its methods and results, and its tables."""

"""What the draft says of each analysis: a module for its methods, results and tables."""

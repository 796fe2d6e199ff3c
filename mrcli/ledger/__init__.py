"""Which fish are in M, C and R, and the weight of each sampled fish."""

"""A season: its study file, its forms, the checks across them, and the ledger of M, C and R."""

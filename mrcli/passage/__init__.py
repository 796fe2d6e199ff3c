"""Weir passage day by day: the counts, the other years' runs, and the fish that passed unseen."""

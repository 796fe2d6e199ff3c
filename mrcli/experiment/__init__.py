"""The mark-recapture experiment: its tests, the choice of model, and the fits that commands share."""

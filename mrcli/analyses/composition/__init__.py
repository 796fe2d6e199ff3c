"""Age, sex and length composition: the populations sampled, the estimates, and their printed forms."""

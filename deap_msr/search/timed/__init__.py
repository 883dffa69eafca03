"""The search for a world in which time matters: every leg is flown at the hour at which it falls."""

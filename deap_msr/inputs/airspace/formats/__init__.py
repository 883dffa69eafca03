"""A reader for each format of airspace, and what they share."""

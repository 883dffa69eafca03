"""Where a search flies, once its hours are known."""

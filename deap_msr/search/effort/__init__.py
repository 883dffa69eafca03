"""How long each search lasts, and who joins it."""

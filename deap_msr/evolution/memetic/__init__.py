"""The default algorithm: each child is annealed in a direction of its own."""

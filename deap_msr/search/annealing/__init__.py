"""The one annealer, and its moves."""

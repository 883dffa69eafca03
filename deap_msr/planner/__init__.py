"""One run from scenario to verified front: wiring, budgets, checkpoints and the choice of plans."""

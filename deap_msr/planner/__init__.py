"""One run from scenario to verified front: wiring, workers and checkpoints."""

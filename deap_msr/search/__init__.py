"""Compiled kernels on flat arrays: the leg, the decoder, the annealer and the final polish."""

"""Compiled kernels on flat arrays: decoding, annealing and contact points."""

"""Genomes, operators, toolboxes and the two-task loop."""

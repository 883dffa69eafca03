"""Forecast files and a storm's own wind in, a grid out."""

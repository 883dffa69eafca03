"""Airspace files in, and the areas that they close to a fleet out."""

"""Exact contact points, for plans whose legs are straight and do not depend on their hour."""

"""Scenarios, plans and the one model of flight. Lengths are km, times hours, speeds km/h."""

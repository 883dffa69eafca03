"""Outside files in: vessels, storms and areas, gathered into a scenario."""

"""What a ground station, a map or a spreadsheet loads."""

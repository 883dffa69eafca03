"""Lists of vessels and AIS logs."""

"""The steps of reading a forecast file, which `reading.py` joins."""

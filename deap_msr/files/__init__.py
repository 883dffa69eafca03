"""What all readers and writers share: text, JSON, times, positions and safe writing."""

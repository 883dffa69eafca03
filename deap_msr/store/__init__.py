"""Our own versioned files: the scenario and the front."""

"""The paper's five algorithms."""

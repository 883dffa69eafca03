"""Storm advisories and tracks."""

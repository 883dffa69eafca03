"""Local pools and SCOOP. Nothing here knows of rescues."""

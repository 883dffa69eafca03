"""What has happened since a plan was made, and the scenario that is left."""

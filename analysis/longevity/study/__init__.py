"""The settings schema, and loading a study's inputs."""

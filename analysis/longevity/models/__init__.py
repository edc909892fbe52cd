"""Population mortality models: fit, bootstrap, project."""

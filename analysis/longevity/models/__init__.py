"""Mortality models and their fits. A fit knows nothing of projecting."""

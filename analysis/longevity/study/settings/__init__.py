"""The settings of `study.yml`, a module for each section."""

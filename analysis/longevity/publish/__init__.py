"""From a run's folder to HTML and PDF."""

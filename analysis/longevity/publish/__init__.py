"""From a run's folder to PDF, HTML and Word, and to a Quarto project."""

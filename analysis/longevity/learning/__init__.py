"""Capital that learns from experience, after Olivieri (2009)."""

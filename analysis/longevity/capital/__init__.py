"""Capital requirements and risk margins from life tables and scenarios."""

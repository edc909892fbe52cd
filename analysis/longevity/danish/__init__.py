"""The Danish supervisor's longevity benchmark, and the stress of Jarner and Møller (2013)."""

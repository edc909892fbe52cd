"""Mortality by socio-economic class (Salahnejhad and Lyu 2018)."""

"""The numerical search for the maximum of a likelihood."""

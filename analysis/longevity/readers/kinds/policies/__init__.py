"""The columns of a policy file, by what they say about a pension."""

"""Finished work, reused while all that it was made from stays the same."""

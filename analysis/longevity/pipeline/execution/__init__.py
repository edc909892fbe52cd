"""Executing the chapters' notebooks on a private copy of a study."""

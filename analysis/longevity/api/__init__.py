"""The public library: what `import longevity` gives, on top of the floors below."""

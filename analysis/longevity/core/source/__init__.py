"""The library's own source: what each module imports, and the machine code made from it."""

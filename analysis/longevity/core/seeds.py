"""Random streams that depend only on a seed and the name of the step that draws from them."""

import hashlib

import numpy as np


def derive(seed: int, *step: str | int) -> int:
    """The seed of one named step. Adding a step changes no other step's draws."""
    name = "\x1f".join(str(part) for part in (seed, *step))
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:16], "big")


def generator(seed: int, *step: str | int) -> np.random.Generator:
    """The random stream of one named step."""
    return np.random.Generator(np.random.PCG64(derive(seed, *step)))

"""A check of the container of an xls file, whose reader follows its sector chains on trust."""

import struct

import numpy as np

_SPECIAL = 0xFFFFFFFA
"""Sector numbers from here up mark the end of a chain or a free sector."""


def require_sound(data: bytes) -> None:
    """Raise a ValueError if a chain of sectors runs in a circle or a count exceeds the file."""
    (shift,) = struct.unpack_from("<H", data, 30)
    if shift not in (9, 12):
        raise ValueError("no sector size")
    size = 1 << shift
    words = np.frombuffer(data + bytes(-len(data) % size), "<u4")
    header, sectors = words[:128], words.reshape(-1, size // 4)[1:]
    if max(header[[10, 11, 16, 18]]) > len(sectors):
        raise ValueError("more sectors than the file has")
    listed, following, seen = [header[19:]], int(header[17]), set()
    while following < _SPECIAL:
        if following in seen or following >= len(sectors):
            raise ValueError("a broken list of sectors")
        seen.add(following)
        listed.append(sectors[following, :-1])
        following = int(sectors[following, -1])
    places = np.concatenate(listed)
    places = places[places < _SPECIAL]
    if len(places) > len(sectors) or np.any(places >= len(sectors)):
        raise ValueError("the file is cut short")
    successor = sectors[places].ravel().astype(np.int64)
    if np.any((successor >= len(sectors)) & (successor < _SPECIAL)):
        raise ValueError("the file is cut short")
    # Jumping twice as far each time, every sound chain soon rests on its end.
    end = len(successor)
    ahead = np.append(np.minimum(successor, end), end)
    for _ in range(end.bit_length()):
        ahead = ahead[ahead]
    if np.any(ahead != end):
        raise ValueError("a chain of sectors runs in a circle")

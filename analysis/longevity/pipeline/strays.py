"""Files that other programs leave in a folder, merely because somebody looked at it."""

import re

_STRAY = re.compile(
    r"(^|/)(\.DS_Store|\._[^/]*|Thumbs\.db|desktop\.ini|~\$[^/]*|\.~lock\.[^/]*#"
    r"|\.ipynb_checkpoints(/[^/]*-checkpoint(\.\w+)?)?)$",
    re.IGNORECASE,
)


def is_stray(name: str) -> bool:
    """Whether the relative path `name` is a file browser's, an office program's or Jupyter's."""
    return bool(_STRAY.search(name))

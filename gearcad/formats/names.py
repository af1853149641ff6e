"""A design's name, made fit for files and for STEP."""

import re

from anyascii import anyascii

_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")  # which Windows keeps for itself


def file_name(name: str) -> str:
    """One harmless path component on any system. Letters of all scripts are kept."""
    safe = "".join(letter if letter.isprintable() and letter not in '<>:"/\\|?*' else "_" for letter in name)
    safe = re.sub(r"^[. ]+|[. ]+$", "_", safe.encode()[:150].decode(errors="ignore"))
    return f"_{safe}" if _DEVICES.fullmatch(safe) else safe


def step_name(name: str) -> str:
    """Plain ASCII, since readers garble the rest, and free of STEP's own punctuation."""
    return re.sub(r"[^A-Za-z0-9 _.+-]", "_", anyascii(name))

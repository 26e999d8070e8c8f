"""How compressed files and archives are known by their first bytes."""

MOST_LAYERS = 3  # browsers and web servers compress compressed files again
ZIP_MARK = b"PK\3\4"
_COMPRESSIONS = {b"\x1f\x8b": "gz", b"BZh": "bz2", b"\xfd7zXZ\0": "xz", b"\x28\xb5\x2f\xfd": "zst"}
_TAR_MARK, _TAR_MARK_AT = b"ustar", 257


def compression_of(start: bytes) -> str | None:
    """Return xopen's name for the compression of a file, if it has one."""
    return next((name for mark, name in _COMPRESSIONS.items() if start.startswith(mark)), None)


def is_tar(start: bytes) -> bool:
    return start.startswith(_TAR_MARK, _TAR_MARK_AT)

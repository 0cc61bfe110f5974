def skip_plain_entries(
    text: bytes,
    position: int,
    rows: dict[bytes, int],
    columns: dict[bytes, None],
    keywords: set[bytes],
    tiny: float,
) -> int: ...

class Memory:
    state: tuple[float, float, bool]
    def __init__(
        self, balance: float = 1.0, caution: float = 1.0, is_plain: bool = False
    ) -> None: ...

class Memory:
    balance: float
    caution: float
    is_plain: bool
    def __init__(
        self, balance: float = 1.0, caution: float = 1.0, is_plain: bool = False
    ) -> None: ...

class Pdhg:
    iterations: int
    loss: float
    drift: float

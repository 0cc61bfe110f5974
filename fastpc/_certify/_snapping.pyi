from fastpc._problem._model import Model
from fastpc._types import Floats

def snapped(model: Model, x: Floats, nearness: float) -> Floats | None: ...

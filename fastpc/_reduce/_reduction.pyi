from fastpc._reduce._program import Program

class Reduction:
    program: Program
    def label(self, side: int, index: int) -> str: ...

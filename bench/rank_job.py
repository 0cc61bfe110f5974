"""One rank of the ranks suite: `mpiexec -n N python -m bench.rank_job FOLDER LIMIT`."""

import pickle
import sys
from pathlib import Path
from time import perf_counter
from typing import Any

from mpi4py import MPI

import fastpc.mpi
from bench import instances
from bench.memory import peak_bytes, return_free_memory

REPEATS = 5


class Counting(MPI.Intracomm):
    """Notes the bytes that this rank gives to each collective."""

    sizes: list[int]

    def Dup(self, info: Any = None) -> "Counting":
        copy = Counting(super().Dup())
        copy.sizes = self.sizes
        return copy

    def Allreduce(self, in_place: Any, array: Any, operation: Any) -> None:
        self.sizes.append(array.nbytes)
        super().Allreduce(in_place, array, operation)

    def allgather(self, part: Any) -> Any:
        self.sizes.append(len(pickle.dumps(part)))
        return super().allgather(part)


def main(folder: Path, limit: float) -> None:
    world = MPI.COMM_WORLD
    small = instances.load("cover_200x1000")
    fastpc.mpi.solve_covering(*small[1:4])  # loads the code, which is no part of the peak
    return_free_memory()
    before = peak_bytes(reset=True)
    with open(folder / f"block{world.rank}", "rb") as stream:
        block, shared = pickle.load(stream)

    def solve(eps: float, comm: Any = world) -> fastpc.Result:
        options = {"eps": eps, "time_limit": limit, "threads": 1}
        if comm is None:
            return block.solve(**options)
        door = getattr(fastpc.mpi, f"solve_{block.kind}")
        return door(*block[1:4], upper=block.upper, shared_rows=shared, comm=comm, **options)

    def seconds(eps: float, comm: Any) -> float:
        world.Barrier()
        start = perf_counter()
        solve(eps, comm)
        return world.allreduce(perf_counter() - start, MPI.MAX)

    solve(0.01)
    after = peak_bytes()
    runs = {}
    for eps in (0.01, 0.001):
        counting = Counting(world)
        counting.sizes = []
        comms = [world, None] if world.size == 1 else [world]
        times = [[seconds(eps, comm) for comm in comms] for _ in range(REPEATS)]
        runs[eps] = solve(eps, counting), times, counting.sizes
    peak = after - before if before and after else None
    (folder / f"outcome{world.rank}").write_bytes(pickle.dumps((peak, runs)))


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]))

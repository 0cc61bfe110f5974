"""Step sizes for the gradient engine.

Given positive weights p for x and q for y, the steps p / (Mᵀq) and q / (M p) give the matrix
norm 1 with no power iteration. The first weights scale each column's largest entry to 1. In the
plain form later ones lean towards the iterate, so that rows and columns out of use stop holding
the rest back.

The singular value 1 belongs to the weights themselves, and on dense data the next is far smaller.
The game form holds q·Mx and p·Mᵀy nearly still, which takes that direction out and lets the step
grow to the inverse of the next singular value. It does so by a penalty where a game would fix
|x| = |y| = 1, so it needs no change of variables and allows upper bounds. A smooth
kernel has dozens of outlying values instead, and those are taken out by lifting.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t, uint32_t
from libc.string cimport memcpy

from fastpc._engines._gradient._lifting cimport lifting_of
from fastpc._engines._gradient._vectors cimport Side
from fastpc._matrix._matrix cimport COLUMNS, ROWS
from fastpc._native._arrays cimport address, empty

cnp.import_array()

cdef double STEP = 0.998
# A weight is the root of prior * (PRIOR_SHARE * prior + iterate), once those two are to scale.
cdef double PRIOR_SHARE = 0.2
# After this many iterations, a variable that is held at a bound loses its share more and more.
cdef double IDLE_AFTER = 1000
# Above this second singular value the plain form is as good, and its iterations are cheaper.
cdef double PLAIN_NORM = 0.7
# The steps are fitted again when the iterations have grown by this factor.
cdef double PLAIN_REFIT = 1.5, GAME_REFIT = 3
# Lifting costs about this many iterations and operations, and waits until as much is spent.
cdef double LIFT_ITERATIONS = 150, LIFT_WORK = 2e8
cdef double SAFETY = 1.1
# Beyond this the estimates of the norm are no use, and the plain form takes over.
cdef double MOST_CAUTION = 2.5
cdef double SAFE_NORM = 1.05  # holds even for the coarsest operator
# Longer steps than this allows would magnify the rounding of the products.
cdef double LEAST_NORM = 1e-2
# A line's normal is at least this share of the typical one, which keeps empty lines finite.
cdef double LEAST_NORMAL = 1e-4


cdef class Memory:
    def __init__(self, balance=1.0, caution=1.0, is_plain=False):
        self.balance, self.caution, self.is_plain = balance, caution, is_plain

    @property
    def state(self):
        """The arguments that make a copy."""
        return self.balance, self.caution, self.is_plain

    cdef Memory copy(self):
        cdef Memory copy = Memory.__new__(Memory)
        copy.balance, copy.caution, copy.is_plain = self.balance, self.caution, self.is_plain
        return copy


cdef class Metric:
    def __init__(self, Vectors vectors, Memory memory, sheet):
        self.sheet, self.lift_after = sheet, INFINITY
        if sheet is not None and not memory.is_unlifted:
            iteration_work = vectors.products.work[0] + vectors.products.work[1]
            self.lift_after = LIFT_ITERATIONS + LIFT_WORK / iteration_work
        self.vectors, self.memory, self.least_norm = vectors, memory, LEAST_NORM

    cdef int refit(self, const double* objective, int64_t iterations) except -1 nogil:
        """Fits the steps to the center, whose two objectives are given."""
        cdef int side
        cdef double own, typical = max(objective[0], objective[1], 1e-6)
        # In the game form, leaning raises the second singular value by more than it gains.
        cdef bint leans = self.memory.is_plain, reweighs = leans or not self.is_game
        cdef double trust = max(min(IDLE_AFTER / (iterations + 1.0), 1.0) ** 3, 1e-14)
        for side in range(2):
            own = max(objective[side], 1e-3 * typical, self.least_objective[side])
            if reweighs:
                self.vectors.reweigh(side, self.prior_total[side] / own if leans else 0,
                                     PRIOR_SHARE, PRIOR_SHARE * (trust if leans else 1))
                self.weight_total[side] = self.vectors.sums.objective
            self.size[side] = own / self.weight_total[side]
        for side in range(2 if reweighs else 0):
            self.vectors.set_steps(side, LEAST_NORMAL / self.size[1 - side])
            self.mass[side] = self.vectors.sums.mass
        self.norm = 1
        if not self.memory.is_plain:
            self.estimate_norm()
        self.is_game = not self.memory.is_plain
        if iterations >= self.lift_after:
            with gil:
                self.lift()
        return 0

    cdef int lift(self) except -1:
        cdef Side* sides = self.vectors.sides
        cdef const int64_t* size = self.vectors.products.size
        cdef int side
        steps = [floats_at(sides[side].step, size[side]) for side in range(2)]
        self.vectors.lifting = lifting_of(self.sheet, steps[0], steps[1])
        if self.vectors.lifting is None:
            self.memory.is_unlifted, self.lift_after = True, INFINITY
            return 0
        self.norm, self.is_game, self.memory.is_plain = self.vectors.lifting.norm, False, True
        return 0

    cdef bint is_outdated(self, int64_t iterations, int64_t last_refit) noexcept nogil:
        """Whether the steps should be fitted again. The dearer that is, the rarer."""
        if self.vectors.lifting is not None:
            return False  # its slopes are no longer the matrix's own
        if self.is_game:
            return self.memory.is_plain or iterations >= GAME_REFIT * last_refit
        return iterations >= PLAIN_REFIT * last_refit

    cdef int estimate_norm(self) except -1 nogil:
        """A few power iterations. The estimate is low, which the iteration is on guard for."""
        cdef Side* start = &self.vectors.sides[<int>COLUMNS]
        cdef int64_t k
        cdef uint32_t noise
        cdef int _turn, side = COLUMNS
        cdef double length, along_top
        for k in range(self.vectors.products.size[side]):
            if self.has_probe:
                start.probe[k] /= start.step[k]
            else:
                noise = <uint32_t>self.vectors.line_at(side, k) * 0x9e3779b1u
                noise = (noise ^ noise >> 15) * 0x85ebca6bu
                start.probe[k] = (<int>(noise >> 8) / <float>(1 << 23) - 1) * start.normal[k]
        self.vectors.deflate(side, False, 0, 1)
        for _turn in range(2 if self.has_probe else 4):
            length = sqrt(self.vectors.sums.norm)
            if not length > 1e-12:
                break
            along_top, side = self.vectors.sums.level / self.mass[side], 1 - side
            self.vectors.deflate(side, True, along_top, 1 / length)
            self.norm = sqrt(self.vectors.sums.norm)
            if not self.norm < PLAIN_NORM:
                self.norm, self.memory.is_plain = 1, True
                return 0
        self.has_probe = side == COLUMNS and self.norm < 1
        self.norm = min(max(SAFETY * self.norm, self.least_norm), 1.0)
        # Later estimates see only the variables that are free at the time.
        self.least_norm = max(self.least_norm, self.norm / 2)
        return 0

    cdef double stride(self, int side) noexcept nogil:
        """The factor of this side's steps."""
        cdef double ratio = self.memory.balance * self.size[<int>ROWS] / self.size[<int>COLUMNS]
        cdef double norm = min(self.norm * self.memory.caution, SAFE_NORM)
        return STEP / norm * (ratio if side == ROWS else 1 / ratio)

    cdef bint take_care(self) noexcept nogil:
        """Shortens the steps, unless they are known to be short enough."""
        if self.norm * self.memory.caution >= SAFE_NORM:
            return False
        self.memory.caution *= 1.25
        if self.memory.caution > MOST_CAUTION:
            self.memory.is_plain = True
            if self.vectors.lifting is None:
                self.memory.caution = 1
        return True

    cdef double stiffness(self) noexcept nogil:
        """The penalty on the top direction, which brings its singular value down to the norm."""
        return max(1 / self.norm - 1, 1e-3)


cdef floats_at(const float* values, int64_t size):
    copy = empty(size, cnp.NPY_FLOAT32)
    memcpy(address(copy), values, size * sizeof(float))
    return copy

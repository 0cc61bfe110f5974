"""Some rows and columns of a program, in units that suit float32, under the fastest operator."""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from fastpc._native._arrays cimport doubles, empty, indices, length, zeros
from fastpc._engines._gradient._metric cimport Memory, Metric
from fastpc._engines._gradient._operator cimport Operator
from fastpc._engines._gradient._priors cimport worths
from fastpc._engines._gradient._vectors cimport Side, Vectors, list_amounts
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._native._team cimport Team

from fastpc._engines._gradient import _bits, _dense, _sparse
from fastpc._engines._gradient._guess import guess_of

cnp.import_array()

# How widely the priors may vary for the scaling to stay outside a matrix of equal entries.
cdef double PATTERN_SPREAD = 1e6
cdef double BIT_SPREAD = 128
# No feasible x exceeds its prior, so this box cuts none off. It keeps a subproblem bounded, and
# saves most of the iterations where profits span many orders of magnitude.
cdef double BOX = 2
# A start within this gap is past the stage at which short epochs help.
cdef double WARM_GAP = 1
cdef int64_t HEAD_START = 200
# With fewer lines on a side, finding the outlying directions costs more than it saves.
cdef int64_t LIFTED_SIDE = 150
cdef double FINE_PRECISION = 1e-6
cdef double HUGE = 1e15
# In a round, a signed y may fall by its own size and this many times the mean size. The mean counts
# as at least LEAST_DUAL of the objective's unit.
cdef double SHARED_ROOM = 2, LEAST_DUAL = 1e-3


cdef class Subproblem:
    def __init__(self, Program program, tuple prior, tuple members, Memory memory,
                 int64_t iterations, bint may_be_coarse):
        cdef Matrix matrix = program.matrix.select(members[ROWS], members[COLUMNS])
        self.program, self.prior, self.members = program, prior, members
        self.nonzeros = matrix.overall.nonzeros
        cdef tuple own_prior = tuple([gathered(prior[side], members[side]) for side in range(2)])
        cdef Operator products = self.choose_operator(matrix, own_prior, may_be_coarse)
        cdef int64_t shorter_side = min(matrix.size[0], matrix.size[1])
        cdef Team team = matrix.team
        products.shared, products.precision = matrix.shared, team.largest(products.precision)
        matrix = own_prior = None  # freed before the vectors are made
        self.is_coarse = team.any(self.kernel == "compact")
        self.iteration_work = <int64_t>team.sum(products.work[0] + products.work[1])
        self.place = [composed(members[side], products.order[side]) for side in range(2)]
        cdef Vectors vectors = Vectors(
            products, team, program.upper[ROWS] is not None, program.is_mixed
        )
        is_dense = self.kernel in ("dense", "compact") and team.ranks == 1
        sheet = products.sheet() if is_dense and shorter_side >= LIFTED_SIDE else None
        self.pdhg = Pdhg(vectors, Metric(vectors, memory, sheet), iterations)
        self.pdhg.offset = min(program.offset / self.value_unit, HUGE)
        self.describe(ROWS)
        self.describe(COLUMNS)

    cdef Operator choose_operator(self, Matrix matrix, tuple prior, bint may_be_coarse):
        """Also sets the units. Those are the same on all ranks, but each has its own kernel."""
        cdef int64_t k, rows = matrix.size[<int>ROWS], columns = matrix.size[<int>COLUMNS]
        cdef const double* profit = doubles(worths(self.program, COLUMNS))
        cdef const int32_t* member = indices(self.members[COLUMNS])
        cdef Operator products
        cdef double least[2]
        cdef double most[2]
        for k in range(columns):
            self.value_unit = max(
                self.value_unit, profit[member[k] if member else k] * doubles(prior[COLUMNS])[k]
            )
        for k in range(2):
            least[k], most[k] = extent(prior[k])
        cdef double[5] extents = [self.value_unit, most[0], most[1], -least[0], -least[1]]
        matrix.team.take_largest(extents, 5)
        self.value_unit = extents[0]
        most, least = [extents[1], extents[2]], [-extents[3], -extents[4]]
        cdef double spread = max(most[0] / least[0], most[1] / least[1])
        cdef double largest_entry = matrix.overall.constant * most[0] * most[1]
        cdef bint is_pattern = spread <= PATTERN_SPREAD and 1e-6 < largest_entry < 1e12

        cdef double sparse_work = matrix.nonzeros * (2.0 if is_pattern else 2.5)
        if matrix.is_dense:
            sparse_work += rows * columns / 16.0  # reading every cell twice, over some iterations
        cdef double dense_work = 2 * _dense.product_work(rows, columns), bit_work = INFINITY
        if is_pattern and spread <= BIT_SPREAD:
            bit_work = _bits.product_work(matrix.team.level, rows, columns)
            bit_work += _bits.product_work(matrix.team.level, columns, rows)

        if not matrix.nonzeros and matrix.team.ranks > 1:
            dense_work = bit_work = INFINITY
        self.is_scaled = not is_pattern or matrix.team.any(dense_work < min(sparse_work, bit_work))
        if self.is_scaled:
            self.unit[<int>COLUMNS], self.unit[<int>ROWS] = 1, self.value_unit
        else:
            self.unit[<int>COLUMNS] = most[<int>COLUMNS]
            self.unit[<int>ROWS] = self.value_unit / (matrix.overall.constant * most[<int>COLUMNS])
        if not self.is_scaled and bit_work <= sparse_work:
            self.kernel = "bits"
            return _bits.BitOperator(matrix)
        if self.is_scaled and dense_work < sparse_work:
            products = _dense.DenseOperator(matrix, prior, may_be_coarse)
            self.kernel = "compact" if products.precision > FINE_PRECISION else "dense"
            return products
        self.kernel = "sparse" if self.is_scaled else "pattern"
        return _sparse.SparseOperator(matrix, prior if self.is_scaled else None)

    cdef int describe(self, int side) except -1:
        """Sets what does not depend on the point."""
        cdef Side s = self.pdhg.vectors.sides[side]
        cdef const int32_t* place = indices(self.place[side])
        cdef const double* prior = doubles(self.prior[side])
        cdef const double* target = doubles(worths(self.program, side))
        cdef const double* upper = doubles(self.program.upper[side])
        cdef const double* ceiling = NULL
        if self.program.is_mixed:
            ceiling = doubles(self.program.ceiling)
            if side == ROWS:
                upper = doubles(self.program.dual_range[1])
        cdef double per_value = self.unit[side] / self.value_unit, per_unit = 1 / self.unit[side]
        cdef double per_prior = per_unit * (self.value_unit if side == ROWS else 1)
        cdef double total = 0, scale
        cdef bint is_scaled = self.is_scaled
        cdef int64_t k, i, first_own = self.first_own(side)
        for k in range(self.pdhg.vectors.products.size[side]):
            i = place[k] if place else k
            scale = prior[i] if is_scaled else 1
            s.target[k] = max(target[i] * scale * per_value, 1 / HUGE)
            s.prior[k] = 1 if is_scaled else prior[i] * per_prior
            total += s.target[k] * s.prior[k] if k >= first_own else 0
            if side == COLUMNS:
                s.limit[k] = BOX * (
                    min(ceiling[i] / scale * per_unit, HUGE) if ceiling else s.prior[k]
                )
            elif s.limit:
                s.limit[k] = HUGE
            if upper:
                s.limit[k] = min(s.limit[k], upper[i] / scale * per_unit)
        self.pdhg.metric.prior_total[side] = self.program.matrix.team.sum(total)
        return 0

    cdef int64_t first_own(self, int side) noexcept:
        return self.program.matrix.team.first_own(self.pdhg.vectors.products.shared[side])

    cpdef int load(self, Point point, bint refits) except -1:
        """Centers the iteration on a point whose variables are members, or else at a bound."""
        cdef Side s
        cdef const int32_t* place
        cdef const double* prior
        cdef const double* target
        cdef const double* value
        cdef const double* activity
        cdef double per_value, per_unit, objective, held_value, slope, scale
        cdef bint is_scaled = self.is_scaled
        cdef int64_t k, i, first_own
        cdef int side
        for side in range(2):
            s, place = self.pdhg.vectors.sides[side], indices(self.place[side])
            prior, target = doubles(self.prior[side]), doubles(self.program.target[side])
            value, activity = doubles(point.value[side]), doubles(point.activity[side])
            per_value, per_unit = s.sign * self.unit[side] / self.value_unit, 1 / self.unit[side]
            objective, first_own = 0, self.first_own(side)
            for k in range(self.pdhg.vectors.products.size[side]):
                i = place[k] if place else k
                scale = prior[i] if is_scaled else 1
                s.center[k] = (value[i] / scale if is_scaled else value[i]) * per_unit
                slope = (activity[i] - target[i]) * scale * per_value
                s.slope[k] = min(max(slope, -HUGE), HUGE)
                objective += s.target[k] * fabs(s.center[k]) if k >= first_own else 0
            self.pdhg.objective[side] = objective = self.program.matrix.team.sum(objective)
            if s.least:
                self.confine_duals(objective)
            if self.members[side] is not None and self.program.upper[side] is not None:
                self.held = point.value[side]
                held_value = self.program.objective(side, self.held) / self.value_unit - objective
                self.pdhg.offset = min(self.program.offset / self.value_unit + held_value, HUGE)
        if self.program.is_mixed:
            guess = guess_of(self.program)
            objective = fabs(self.program.objective(COLUMNS, point.value[COLUMNS]))
            self.pdhg.most_value = max(objective, guess.value) / self.value_unit
            self.pdhg.metric.least_objective[<int>COLUMNS] = guess.floors / self.value_unit
        if self.pdhg.iterations == 0 and point.gap < WARM_GAP:
            self.pdhg.head_start = HEAD_START
        with nogil:
            self.pdhg.begin(refits)
        return 0

    cdef void confine_duals(self, double objective) noexcept:
        """Some of the columns may not be able to meet the rows. A least y is a price on falling
        short, which keeps the subproblem feasible. It moves out with y, round by round."""
        cdef Side s = self.pdhg.vectors.sides[<int>ROWS]
        cdef const double* least = doubles(self.program.dual_range[0])
        cdef const int32_t* place = indices(self.place[ROWS])
        cdef double mean = max(objective, LEAST_DUAL) / self.pdhg.metric.prior_total[<int>ROWS]
        cdef double room = HUGE
        cdef int64_t k
        for k in range(self.pdhg.vectors.products.size[<int>ROWS]):
            if self.members[COLUMNS] is not None:
                room = min(fabs(s.center[k]) + SHARED_ROOM * mean * s.prior[k], HUGE)
            s.least[k] = max(s.center[k] - room, least[place[k] if place else k])

    def load_priors(self):
        """Centers the iteration on the priors, each scaled to meet the other's targets on average.

        Fitting the steps multiplies the matrix by these very vectors, so that gives the slopes.
        """
        cdef Metric metric = self.pdhg.metric
        cdef Side s
        cdef int64_t k
        cdef int side
        cdef float size[2]
        cdef bint is_bounded = self.program.is_bounded
        for side in range(2):
            s = self.pdhg.vectors.sides[side]
            for k in range(self.pdhg.vectors.products.size[side]):
                s.lower[k], s.slope[k] = -s.prior[k], 0
                if s.upper:
                    s.upper[k] = s.prior[k]
        with nogil:
            metric.refit(metric.prior_total, 0)
            for side in range(2):
                s = self.pdhg.vectors.sides[side]
                size[side] = metric.weight_total[1 - side] / metric.mass[side]
                if is_bounded and s.limit:
                    for k in range(self.pdhg.vectors.products.size[side]):
                        size[side] = min(size[side], s.limit[k] / s.weight[k])
                    with gil:
                        size[side] = -self.program.matrix.team.largest(-size[side])
            for side in range(2):
                s = self.pdhg.vectors.sides[side]
                for k in range(self.pdhg.vectors.products.size[side]):
                    s.center[k] = size[side] * s.weight[k]
                    s.slope[k] = s.sign * (size[1 - side] * s.normal[k] - s.target[k])
                metric.size[side] = size[side]
            self.pdhg.begin(False)
        self.pdhg.drift = 0.03 * self.pdhg.vectors.products.precision

    def shares_in_use(self):
        """For each side, the share of its variables that are off their bounds."""
        cdef Side s
        cdef int64_t k, size
        cdef int side, used
        cdef Team team = self.program.matrix.team
        shares = []
        for side in range(2):
            s, size, used = self.pdhg.vectors.sides[side], self.pdhg.vectors.products.size[side], 0
            for k in range(self.first_own(side), size):
                used += (s.value[k] > s.lower[k]) & (not s.upper or s.value[k] < s.upper[k])
            shares.append(team.sum(used) / team.sum(size - self.first_own(side)))
        return shares

    cdef bint run(self, int64_t work, double goal, int64_t least_iterations) except -1:
        """See Pdhg.run."""
        cdef int is_at_goal
        with nogil:
            is_at_goal = self.pdhg.run(work, goal, least_iterations)
        return is_at_goal == 1

    cpdef Point point(self):
        """The present iterate, in the program's units and with its exact products."""
        return Point(self.program, self.amounts(ROWS), self.amounts(COLUMNS))

    cdef amounts(self, int side):
        cdef Side s = self.pdhg.vectors.sides[side]
        cdef const int32_t* place = indices(self.place[side])
        cdef const double* prior = doubles(self.prior[side])
        cdef const double* upper = doubles(self.program.upper[side])
        cdef double unit = self.unit[side]
        cdef int64_t k, size = self.pdhg.vectors.products.size[side]
        own = empty(size, cnp.NPY_FLOAT64)
        cdef double* amount = doubles(own)
        list_amounts(self.pdhg.vectors.products.level, &s, size, unit, amount)
        for k in range(size if self.is_scaled else 0):
            amount[k] *= prior[place[k] if place else k]
        for k in range(size if upper else 0):
            if amount[k] > upper[place[k] if place else k] * (1 - 1e-14):
                amount[k] = upper[place[k] if place else k]
        if place == NULL:
            return own
        if upper and self.held is not None:
            values = self.held.copy()
        else:
            values = zeros(length(self.prior[side]), cnp.NPY_FLOAT64)
        cdef double* value = doubles(values)
        for k in range(size):
            value[place[k]] = amount[k]
        return values


cdef gathered(values, members):
    if members is None:
        return values
    cdef int64_t k
    out = empty(length(members), cnp.NPY_FLOAT64)
    for k in range(length(members)):
        doubles(out)[k] = doubles(values)[indices(members)[k]]
    return out


cdef composed(members, order):
    if members is None or order is None:
        return order if members is None else members
    return members.take(order)


cdef (double, double) extent(values) noexcept:
    cdef const double* value = doubles(values)
    cdef double least = INFINITY, most = 0
    cdef int64_t k
    for k in range(length(values)):
        least, most = min(least, value[k]), max(most, value[k])
    return least, most

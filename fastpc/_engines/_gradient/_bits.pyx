"""The operator for 0/1 matrices that are not too sparse. See bit_products.h."""

from libc.stdint cimport int32_t, int64_t, uint8_t

from fastpc._engines._gradient._operator cimport Operator
from fastpc._matrix._lines cimport Lines
from fastpc._matrix._matrix cimport Matrix
from fastpc._native._team cimport Job, shards_for


cdef extern from "bit_products.h" nogil:
    enum: BLOCK

    ctypedef struct Tables:
        uint8_t* digits

    void make_tables(int level, const float* vector, int64_t octets, int32_t* whole, Tables* tables)
    void multiply_block(int level, const uint8_t* block, int64_t octets, const Tables* tables,
                        float* out)
    void transpose_bits(const uint8_t* source, uint8_t* out)


def product_work(int level, int64_t count, int64_t width):
    """Operations, in units of a sparse entry, for a product with `count` lines."""
    return (count + BLOCK) * width // (36 if level else 4) + 6 * width


cdef class BitOperator(Operator):
    cdef uint8_t* bits[2]
    cdef int64_t blocks[2]
    cdef int64_t octets[2]  # in a line of this side
    cdef Tables tables
    cdef int32_t* whole

    def __init__(self, Matrix matrix):
        cdef int side
        self.level, self.precision = matrix.team.level, 1e-3
        for side in range(2):
            self.size[side] = matrix.size[side]
            self.blocks[side] = (matrix.size[side] + BLOCK - 1) // BLOCK
            self.octets[side] = (matrix.size[1 - side] + 7) // 8
            self.bits[side] = <uint8_t*>self.allocate(
                BLOCK * self.blocks[side] * self.octets[side], True
            )
            self.cut_evenly(
                side, product_work(self.level, matrix.size[side], matrix.size[1 - side]), BLOCK
            )
        cdef int64_t octets = max(self.octets[0], self.octets[1])
        self.tables.digits = <uint8_t*>self.allocate(64 * octets, False)
        self.whole = <int32_t*>self.allocate(8 * octets * sizeof(int32_t), False)

        cdef Packing job = Packing.__new__(Packing)
        job.products, job.side = self, 0 if matrix.lines(0) else 1
        job.lines = matrix.lines(job.side)
        cdef int64_t cells = matrix.size[0] * matrix.size[1]
        cdef int64_t work = cells if matrix.is_dense else 2 * matrix.nonzeros + cells // 32
        job.shards = min(shards_for(work), self.blocks[job.side])
        matrix.team.launch(job, job.shards, work)

    cdef int prepare(self, int side, const float* vector, float* out) except -1 nogil:
        make_tables(self.level, vector, self.octets[side], self.whole, &self.tables)
        return 0

    cdef void multiply(self, int side, const float* vector, float* out, int shard) noexcept nogil:
        cdef int64_t line = self.cuts[side][shard], octets = self.octets[side]
        while line < self.cuts[side][shard + 1]:
            multiply_block(self.level, self.bits[side] + line * octets, octets, &self.tables,
                           out + line)
            line += BLOCK


cdef class Packing(Job):
    """Sets the bits of blocks of lines, and those of the other side by transposing them."""

    cdef BitOperator products
    cdef const Lines* lines
    cdef int side, shards

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t blocks = self.products.blocks[self.side]
        cdef int64_t octets = self.products.octets[self.side]
        cdef int64_t groups = self.products.octets[1 - self.side]
        cdef int64_t block, line, octet, group
        cdef uint8_t* own
        cdef uint8_t* other = self.products.bits[1 - self.side]
        for block in range(blocks * shard // self.shards, blocks * (shard + 1) // self.shards):
            own = self.products.bits[self.side] + block * octets * BLOCK
            for line in range(block * BLOCK, min((block + 1) * BLOCK, self.lines.count)):
                self.pack_line(line, own + line % BLOCK)
            for octet in range(octets):
                for group in range(8 * block, min(8 * block + 8, groups)):
                    transpose_bits(
                        own + octet * BLOCK + 8 * (group & 7),
                        other + ((octet >> 3) * groups + group) * BLOCK + 8 * (octet & 7),
                    )

    cdef void pack_line(self, int64_t line, uint8_t* out) noexcept nogil:
        cdef const int32_t* index = self.lines.index
        cdef const double* value
        cdef int64_t k, width = self.lines.width
        cdef unsigned position, byte = 0, before = 0
        if index:
            # Indices ascend, so a byte is built in a register and need never be read back.
            for k in range(self.lines.start[line], self.lines.start[line + 1]):
                position = index[k]
                byte = byte & -<unsigned>(position >> 3 == before) | 1u << (position & 7)
                before = position >> 3
                out[<int64_t>before * BLOCK] = byte
            return
        value = self.lines.value + line * width
        for k in range(width // 8):
            byte = 0
            for position in range(8):
                byte |= <unsigned>(value[8 * k + position] > 0) << position
            out[k * BLOCK] = byte
        for k in range(width // 8 * 8, width):
            out[k // 8 * BLOCK] |= <unsigned>(value[k] > 0) << (k & 7)

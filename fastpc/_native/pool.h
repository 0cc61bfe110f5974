/* The process's worker threads. Only _team.pyx includes this.
 *
 * A job is a range of shards. Each thread is dealt a run of them, so that it meets the same data
 * from one job to the next, and then steals what is left. The caller never waits for a worker to
 * wake: at worst it does every shard itself. Unlike OpenMP's, this pool can be forgotten in a
 * forked child, and it needs only Python's own portable threads. */
#ifndef FASTPC_POOL_H
#define FASTPC_POOL_H

#include <Python.h>
#include <stdint.h>
#include <string.h>

#include "cpu.h"

#ifdef _WIN32
#define NOMINMAX
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#define pool_yield() SwitchToThread()
static inline double pool_clock(void) {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (double)ticks.QuadPart / (double)rate.QuadPart;
}
#else
#include <sched.h>
#include <time.h>
#define pool_yield() sched_yield()
static inline double pool_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#ifdef _MSC_VER
#define pool_load(cell) ReadAcquire64(cell)
#define pool_store(cell, value) InterlockedExchange64(cell, value)
#define pool_add(cell, value) InterlockedExchangeAdd64(cell, value)
#define pool_swap(cell, old, value) (InterlockedCompareExchange64(cell, value, old) == (old))
#else
#define pool_load(cell) __atomic_load_n(cell, __ATOMIC_SEQ_CST)
#define pool_store(cell, value) __atomic_store_n(cell, value, __ATOMIC_SEQ_CST)
#define pool_add(cell, value) __atomic_fetch_add(cell, value, __ATOMIC_SEQ_CST)
#define pool_swap(cell, old, value) __sync_bool_compare_and_swap(cell, old, value)
#endif

#define POOL_MAX_THREADS 64
/* About half a millisecond: longer than the serial stretches within a solve. */
#define POOL_SPINS 20000

typedef void (*pool_task)(void *context, int shard);

typedef struct {
    int64_t range; /* next shard << 32 | end */
    int64_t asleep;
    PyThread_type_lock alarm;
    char padding[104]; /* keeps the seats on cache lines of their own */
} pool_seat;

static struct {
    pool_seat seats[POOL_MAX_THREADS]; /* seat 0 is the caller's */
    int64_t unfinished, width;
    pool_task task;
    void *context;
    char padding[96];
    int64_t taken;
    int workers;
} pool;

static inline void pool_relax(int64_t spins) {
    if (spins % 1024 == 1023) pool_yield();
#if FASTPC_X86
    _mm_pause();
#elif defined(_M_ARM64) || defined(_M_ARM64EC)
    __isb(_ARM64_BARRIER_SY);
#elif defined(__aarch64__)
    __asm__ volatile("isb" ::: "memory"); /* `yield` does nothing on a core with one thread */
#elif defined(__arm__)
    __asm__ volatile("yield" ::: "memory");
#endif
}

static inline int pool_has_work(int seat) {
    const int64_t range = pool_load(&pool.seats[seat].range);
    return range >> 32 < (range & 0xffffffff);
}

/* A shard of the open job, or -1. The job cannot close while a claimed shard is unfinished. */
static inline int pool_claim(int seat) {
    const int width = (int)pool_load(&pool.width);
    for (int turn = 0; turn < width && seat < width; turn++) {
        int64_t *cell = &pool.seats[(seat + turn) % width].range;
        for (;;) {
            const int64_t range = pool_load(cell), next = range >> 32, end = range & 0xffffffff;
            if (next >= end) break;
            if (turn == 0 && pool_swap(cell, range, range + ((int64_t)1 << 32))) return (int)next;
            if (turn > 0 && pool_swap(cell, range, range - 1)) return (int)end - 1;
        }
    }
    return -1;
}

static void pool_worker(void *argument) {
    const int seat = (int)(intptr_t)argument;
    pool_seat *own = &pool.seats[seat];
    for (int64_t spins = 0;; spins++) {
        if (pool_has_work(seat)) {
            int finished = 0;
            for (int shard; (shard = pool_claim(seat)) >= 0; finished++)
                pool.task(pool.context, shard);
            pool_add(&pool.unfinished, -finished);
            spins = 0;
        } else if (spins < POOL_SPINS) {
            pool_relax(spins);
        } else {
            pool_store(&own->asleep, 1);
            if (!pool_has_work(seat) || !pool_swap(&own->asleep, 1, 0))
                PyThread_acquire_lock(own->alarm, WAIT_LOCK);
            spins = 0;
        }
    }
}

/* Starts workers until `threads` can run, or the system refuses. Needs the GIL. */
static inline int pool_grow(int threads) {
    while (pool.workers + 1 < threads && pool.workers + 1 < POOL_MAX_THREADS) {
        const int seat = pool.workers + 1;
        PyThread_type_lock alarm = pool.seats[seat].alarm = PyThread_allocate_lock();
        if (alarm == NULL) break;
        PyThread_acquire_lock(alarm, WAIT_LOCK);
        if (PyThread_start_new_thread(pool_worker, (void *)(intptr_t)seat) == (unsigned long)-1) {
            PyThread_free_lock(alarm);
            break;
        }
        pool.workers = seat;
    }
    return pool.workers + 1 < threads ? pool.workers + 1 : threads;
}

/* Deals out a job. Returns 0 if another solve has the pool. */
static inline int pool_open(pool_task task, void *context, int shards, int width) {
    if (!pool_swap(&pool.taken, 0, 1)) return 0;
    pool.task = task;
    pool.context = context;
    pool_store(&pool.width, width);
    pool_store(&pool.unfinished, shards);
    for (int seat = width - 1; seat >= 0; seat--) {
        pool_seat *dealt = &pool.seats[seat];
        const int64_t first = (int64_t)shards * seat / width;
        pool_store(&dealt->range, first << 32 | (int64_t)shards * (seat + 1) / width);
        if (pool_load(&dealt->asleep) && pool_swap(&dealt->asleep, 1, 0))
            PyThread_release_lock(dealt->alarm);
    }
    return 1;
}

/* Waits for the workers, given how many shards the caller claimed. */
static inline void pool_close(int claimed) {
    pool_add(&pool.unfinished, -claimed);
    for (int64_t spins = 0; pool_load(&pool.unfinished) > 0; spins++) pool_relax(spins);
    pool_store(&pool.taken, 0);
}

/* A forked child has none of its parent's threads. */
static inline void pool_forget(void) { memset(&pool, 0, sizeof pool); }

#endif

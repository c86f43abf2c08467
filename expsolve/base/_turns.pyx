"""Hands the GIL from one solve to another, without either going to sleep.

A thread that finds the GIL taken sleeps, and to wake takes longer than a small problem's step. So
a block without the GIL begins with `give_way` and ends with `await_turn`. The flag is only a hint.
"""

from cpython.time cimport perf_counter

cdef double LONGEST_WAIT = 3e-4  # seconds
cdef volatile int is_taken = False


cdef void give_way() noexcept nogil:
    global is_taken
    is_taken = False


cdef void await_turn() noexcept nogil:
    global is_taken
    cdef double end = perf_counter() + LONGEST_WAIT if is_taken else 0
    while is_taken and perf_counter() < end:
        pass
    is_taken = True

"""Threads that share a kernel's work, without the GIL.

Between the kernels of a step the helpers spin, so that handing out work takes under a microsecond
and even a sweep over a vector can be shared. The leader does whatever part no helper has begun.

A long kernel asks now and then whether it `must_stop`. That lets the leader handle signals and call
the team's `poll`. If either raises, all kernels give up, and the next `checkpoint` raises it again.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree
from cpython.pythread cimport (
    WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock, PyThread_start_new_thread, PyThread_type_lock,
)
from cpython.time cimport perf_counter

from ._atomic cimport fetch_add, load, replace, swap, yield_core

cdef extern from *:
    """
    #ifdef _MSC_VER
    static __declspec(thread) void *expsolve_led, *expsolve_joined;
    #else
    static __thread void *expsolve_led, *expsolve_joined;
    #endif
    """
    void* led "expsolve_led"  # the crew that this thread leads, unless it is doing a part
    void* joined "expsolve_joined"  # the one that it belongs to

cdef double grain = 8000  # nanoseconds, the least that make a part
cdef double LONGEST_SPIN = 2e-3  # seconds, after which an idle helper sleeps
cdef double POLL_SECONDS = 0.1

cdef struct Helper:
    void* crew
    PyThread_type_lock alarm
    int asleep

cdef struct Crew:
    Task task
    void* job
    int parts, untaken, unfinished  # `untaken` is -1 at the end
    int size, hired, present
    Helper helpers[MOST_PARTS]
    void* team
    void* leader  # the address of its own `joined`
    double next_poll
    int stopped
    double* zeros
    Py_ssize_t zero_count


@cython.final
cdef class Team:
    """Its helpers start when they are first given work."""

    cdef Crew crew
    cdef void* outer
    cdef object error
    cdef public object poll

    def __init__(self, size):
        self.crew.size, self.crew.team = min(size, <int>MOST_PARTS), <void*>self
        self.crew.next_poll = perf_counter() + POLL_SECONDS

    @property
    def size(self):
        return self.crew.size

    def carry_on(self):
        """Without polls, and whatever stopped the kernels."""
        self.poll, self.error, self.crew.stopped = None, None, False

    def stop(self, error):
        """Any thread may call this. The leader's next `checkpoint` raises the error."""
        self.error = error
        swap(&self.crew.stopped, True)

    cdef void attend(self) noexcept:
        try:
            PyErr_CheckSignals()
            if self.poll is not None:
                self.poll()
        except BaseException as error:
            self.stop(error)
        self.crew.next_poll = perf_counter() + POLL_SECONDS

    def lead(self):
        global led, joined
        self.outer, led, joined = joined, &self.crew, &self.crew
        self.crew.leader = &joined

    def disband(self):
        global led, joined
        cdef int k
        led = joined = self.outer
        if self.crew.hired:
            with nogil:
                swap(&self.crew.untaken, -1)
                wake(&self.crew, self.crew.hired)
                wait_until(&self.crew.present, 0)
        for k in range(self.crew.hired):
            PyThread_free_lock(self.crew.helpers[k].alarm)
        PyMem_RawFree(self.crew.zeros)


def set_grain(double nanoseconds):
    """So that tests can share out small problems. Returns the last value."""
    global grain
    grain, nanoseconds = nanoseconds, grain
    return nanoseconds


cdef bint must_stop() noexcept nogil:
    cdef Crew* crew = <Crew*>joined
    if crew and not load(&crew.stopped) and crew.leader == <void*>&joined:
        if perf_counter() >= crew.next_poll:
            with gil:
                (<Team>crew.team).attend()
    return was_stopped()


cdef bint was_stopped() noexcept nogil:
    return joined != NULL and load(&(<Crew*>joined).stopped)


cpdef int checkpoint() except -1:
    """For the leader, before it trusts what a kernel left."""
    if must_stop():
        team = <Team>(<Crew*>joined).team
        error, team.error, team.crew.stopped = team.error, None, False
        raise error
    return 0


cdef void wait_until(int* at, int value) noexcept nogil:
    """On a busy machine, the thread that is waited for may need this core."""
    cdef int tries = 0
    while load(at) != value:
        if tries < 20_000:
            tries += 1
        else:
            must_stop()
            yield_core()


cpdef int parts_for(double nanoseconds) noexcept nogil:
    """How many threads pay for work that takes about so long: 1 outside a team, and in a part."""
    if nanoseconds < 2 * grain or led == NULL:
        return 1
    return <int>min(nanoseconds / grain, <double>(<Crew*>led).size)


cdef void share(Task task, void* job, int parts) noexcept nogil:
    """Do all parts, and wait for them. A task must not need the GIL."""
    global led
    cdef Crew* crew = <Crew*>led if parts > 1 else NULL
    cdef int k
    if crew == NULL:
        for k in range(parts):
            task(job, Part(k, parts))
        return
    while crew.hired < min(parts, crew.size) - 1:
        hire(crew)
    crew.task, crew.job, crew.parts, crew.unfinished, led = task, job, parts, parts - 1, NULL
    swap(&crew.untaken, parts - 1)
    wake(crew, min(parts - 1, crew.hired))
    task(job, Part(0, parts))
    while do_a_part(crew):
        pass
    wait_until(&crew.unfinished, 0)
    led = crew


cdef double* spare_zeros(Py_ssize_t count) noexcept nogil:
    """For the sums of a leader's next task, which must leave them zeros. NULL if there are none."""
    cdef Crew* crew = <Crew*>led
    if crew.zero_count < count:
        PyMem_RawFree(crew.zeros)
        crew.zeros = <double*>PyMem_RawCalloc(count, sizeof(double))
        crew.zero_count = count if crew.zeros else 0
    return crew.zeros


cdef void hire(Crew* crew) noexcept nogil:
    """If the system has no more threads, the team stays smaller."""
    cdef Helper* helper = &crew.helpers[crew.hired]
    with gil:
        helper.crew, helper.alarm = crew, PyThread_allocate_lock()
        if helper.alarm:
            PyThread_acquire_lock(helper.alarm, WAIT_LOCK)
            if <long>PyThread_start_new_thread(serve, helper) != -1:
                fetch_add(&crew.present, 1)
                crew.hired += 1
                return
            PyThread_free_lock(helper.alarm)
    crew.size = crew.hired + 1


cdef void wake(Crew* crew, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        if load(&crew.helpers[k].asleep) and swap(&crew.helpers[k].asleep, False):
            PyThread_release_lock(crew.helpers[k].alarm)


cdef bint do_a_part(Crew* crew) noexcept nogil:
    cdef int left = load(&crew.untaken)
    if left > 0 and replace(&crew.untaken, left, left - 1):
        crew.task(crew.job, Part(crew.parts - left, crew.parts))
        fetch_add(&crew.unfinished, -1)
    return left > 0


cdef void serve(void* argument) noexcept nogil:
    cdef Helper* helper = <Helper*>argument
    global joined
    cdef Crew* crew = <Crew*>helper.crew
    joined = crew
    while load(&crew.untaken) >= 0:
        if do_a_part(crew) or comes_soon(crew):
            continue
        swap(&helper.asleep, True)
        if not (load(&crew.untaken) and swap(&helper.asleep, False)):
            PyThread_acquire_lock(helper.alarm, WAIT_LOCK)
    fetch_add(&crew.present, -1)


cdef bint comes_soon(Crew* crew) noexcept nogil:
    cdef double end = perf_counter() + LONGEST_SPIN
    while perf_counter() < end:
        for _ in range(20_000):
            if load(&crew.untaken):
                return True
        yield_core()
    return False

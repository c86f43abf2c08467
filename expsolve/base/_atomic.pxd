# Counters that several threads may use at once.

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    __declspec(dllimport) int __stdcall SwitchToThread(void);
    #define expsolve_add(at, n) _InterlockedExchangeAdd((volatile long*)(at), n)
    #define expsolve_load(at) expsolve_add(at, 0)
    #define expsolve_swap(at, n) _InterlockedExchange((volatile long*)(at), n)
    #define expsolve_replace(at, old, n) \\
        (_InterlockedCompareExchange((volatile long*)(at), n, old) == (old))
    #define expsolve_yield SwitchToThread
    #else
    #include <sched.h>
    #define expsolve_add(at, n) __atomic_fetch_add(at, n, __ATOMIC_SEQ_CST)
    #define expsolve_load(at) __atomic_load_n(at, __ATOMIC_SEQ_CST)
    #define expsolve_swap(at, n) __atomic_exchange_n(at, n, __ATOMIC_SEQ_CST)
    #define expsolve_replace(at, old, n) __sync_bool_compare_and_swap(at, old, n)
    #define expsolve_yield sched_yield
    #endif
    """
    int fetch_add "expsolve_add"(int* at, int amount) nogil
    int load "expsolve_load"(int* at) nogil
    int swap "expsolve_swap"(int* at, int value) nogil
    bint replace "expsolve_replace"(int* at, int old, int value) nogil
    void yield_core "expsolve_yield"() nogil

cdef void give_way() noexcept nogil
cdef void await_turn() noexcept nogil

# Vectors and matrices of order three, passed by value so that they stay in registers.

ctypedef struct Vector:
    double a, b, c

ctypedef struct Matrix:  # by rows
    Vector a, b, c


cdef inline Vector vector(double a, double b, double c) noexcept nogil:
    cdef Vector v
    v.a, v.b, v.c = a, b, c
    return v


cdef inline Matrix matrix(Vector a, Vector b, Vector c) noexcept nogil:
    cdef Matrix m
    m.a, m.b, m.c = a, b, c
    return m


cdef inline double dot(Vector u, Vector v) noexcept nogil:
    return u.a * v.a + u.b * v.b + u.c * v.c


cdef inline Vector times(double t, Vector v) noexcept nogil:
    return vector(t * v.a, t * v.b, t * v.c)


cdef inline Vector plus(Vector u, double t, Vector v) noexcept nogil:
    """u + t v"""
    return vector(u.a + t * v.a, u.b + t * v.b, u.c + t * v.c)


cdef inline Vector cross(Vector u, Vector v) noexcept nogil:
    return vector(u.b * v.c - u.c * v.b, u.c * v.a - u.a * v.c, u.a * v.b - u.b * v.a)


cdef inline Vector apply(Matrix m, Vector v) noexcept nogil:
    return vector(dot(m.a, v), dot(m.b, v), dot(m.c, v))


cdef inline Vector apply_transposed(Matrix m, Vector v) noexcept nogil:
    return plus(plus(times(v.a, m.a), v.b, m.b), v.c, m.c)


cdef inline Matrix transposed(Matrix m) noexcept nogil:
    return matrix(
        vector(m.a.a, m.b.a, m.c.a), vector(m.a.b, m.b.b, m.c.b), vector(m.a.c, m.b.c, m.c.c)
    )


cdef inline Matrix scaled(double t, Matrix m) noexcept nogil:
    return matrix(times(t, m.a), times(t, m.b), times(t, m.c))


cdef inline Matrix product(Matrix m, Matrix n) noexcept nogil:
    return matrix(apply_transposed(n, m.a), apply_transposed(n, m.b), apply_transposed(n, m.c))

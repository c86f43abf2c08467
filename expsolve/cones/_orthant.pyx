"""Sweeps over the nonnegative orthant."""

from libc.math cimport sqrt

from ._clip cimport towards_band


def scale(const double[::1] s, const double[::1] z, double[::1] factors, double[::1] shadow):
    cdef Py_ssize_t i
    cdef bint inside = True
    with nogil:
        for i in range(s.shape[0]):
            inside &= (s[i] > 0) & (z[i] > 0)
            shadow[i] = 1 / z[i]
            factors[i] = sqrt(s[i] * shadow[i])
    return inside


def longest_step(const double[::1] v, const double[::1] dv, double limit):
    cdef Py_ssize_t i
    with nogil:
        for i in range(v.shape[0]):
            if v[i] + limit * dv[i] < 0:
                limit = -v[i] / dv[i]
    return limit


def second_order(
    const double[::1] ds, const double[::1] dz, const double[::1] shadow, double[::1] out
):
    cdef Py_ssize_t i
    with nogil:
        for i in range(ds.shape[0]):
            out[i] = ds[i] * dz[i] * shadow[i]


def recentre(
    const double[::1] s,
    const double[::1] z,
    const double[::1] ds,
    const double[::1] dz,
    double step,
    double low,
    double high,
    double[::1] out,
):
    cdef Py_ssize_t i
    cdef double product
    with nogil:
        for i in range(s.shape[0]):
            product = (s[i] + step * ds[i]) * (z[i] + step * dz[i])
            out[i] = towards_band(product, low, high) / z[i]

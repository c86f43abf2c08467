cdef inline double towards_band(double product, double low, double high) noexcept nogil:
    """Gondzio's correction. A huge product is lowered only a little, or it would take over."""
    if product < low:
        return low - product
    if product > high:
        return max(high - product, -high)
    return 0.0

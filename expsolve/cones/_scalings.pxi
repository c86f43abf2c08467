# The scaling and the corrector of one three-dimensional cone, given its barrier.
#
# `DUAL` works with the explicit dual barrier F(B z), where B maps the dual cone onto the cone: Akle
# Serrano's second pair. The others work with the barrier F(s) and its conjugate.

cdef enum Scaling:
    PRIMAL_DUAL, MIDPOINT, INTEGRAL, PRIMAL, DUAL

ctypedef struct State:  # of all cones of a family
    Scaling scaling
    int count
    Curvature* curvatures
    Matrix* roots  # the factors
    Vector* shadows  # as `scale` last wrote them


cdef inline bint secant_factor(Vector s, Vector z, Vector shadow, Matrix* factor) noexcept nogil:
    """A factor of the identity after Myklebust's rank-four update (2.11).

    The coordinates make mu F''(s) the identity and mu = 1, so that s is also the shadow of s.
    The updated matrix maps z to s and s to shadow. That leaves one degree of freedom, the length
    of the factor's last column; False means that the point is too central for it to be defined.
    """
    cdef double sz = dot(s, z), over_sz = 1 / sz
    cdef Vector delta_z = plus(z, -sz / dot(s, s), s)
    cdef Vector delta_s = plus(times(dot(shadow, z) * over_sz, s), -1, shadow)
    cdef double curvature = dot(delta_s, delta_z), zz
    cdef Vector normal, change
    if curvature > 1e-10:
        normal = cross(s, delta_s)
        factor[0] = transposed(matrix(
            times(sqrt(over_sz), s),
            times(sqrt(curvature) * (1 / curvature), delta_s),
            times(sqrt(dot(normal, normal)) * over_sz * (1 / curvature), cross(z, delta_z)),
        ))
        return True
    # On the central path the second update is 0 / 0, and not needed.
    zz = dot(z, z)
    change = plus(times(1 / sqrt(zz * sz), s), -1 / zz, z)
    factor[0] = matrix(
        plus(vector(1, 0, 0), change.a, z),
        plus(vector(0, 1, 0), change.b, z),
        plus(vector(0, 0, 1), change.c, z),
    )
    return False


cdef inline Vector hessian_solve(const Curvature* at, Vector v) noexcept nogil:
    return apply(at.inverse_root, apply_transposed(at.inverse_root, v))


cdef inline Vector scaling_times(Matrix root, Vector v) noexcept nogil:
    return apply(root, apply_transposed(root, v))


cdef inline bint localize(Barrier cone, State* state, int k, Vector s, Vector z) noexcept nogil:
    """Leave in the root s, z and the shadow of z, in the coordinates in which F''(s) is 1."""
    cdef Local local
    if not cone.expand(k, s, &local):
        return False
    state.curvatures[k] = local.kept
    state.roots[k] = matrix(
        apply_transposed(local.kept.inverse_root, local.shadow),
        apply_transposed(local.kept.inverse_root, z),
        apply(local.root, state.shadows[k]),
    )
    return True


cdef inline bint scale_primal_dual(Barrier cone, State* state, int k, Vector z) noexcept nogil:
    """After `localize`. H maps z to s, and the shadow of s to the shadow of z."""
    cdef Matrix update, local = state.roots[k]
    cdef double mu = dot(local.a, local.b) * (1 / 3.0), over_mu = 1 / mu
    cdef bint off_path = secant_factor(
        local.a, times(over_mu, local.b), times(mu, local.c), &update
    )
    state.roots[k] = scaled(sqrt(over_mu), product(state.curvatures[k].inverse_root, update))
    if off_path and state.scaling != PRIMAL_DUAL:  # whose update of mu F''(s) has chosen already
        choose_last_column(cone, state, k, z, mu)
    return mu > 0


cdef void choose_last_column(Barrier cone, State* state, int k, Vector z, double mu) noexcept nogil:
    """The update (2.11) of a matrix M has a last column v with v'M^-1 v = 1.

    For `MIDPOINT`, M is mu F*'' halfway from z to mu times the shadow of s (Myklebust, 2.7). For
    `INTEGRAL` it is the inverse of the mean of mu F'' from s to mu times the shadow of z (2.5). The
    five-point Clenshaw-Curtis rule gives the mean, and the update makes good its error.
    """
    cdef Matrix* root = &state.roots[k]
    cdef Vector x, v = transposed(root[0]).c
    cdef double t, square = 0
    cdef Local at_s
    cdef int node
    cone.expand(k, state.curvatures[k].point, &at_s)
    if state.scaling == INTEGRAL:
        for node in range(5):
            t = (1 - cos(node * M_PI / 4)) / 2
            x = plus(times(1 - t, state.curvatures[k].point), t * mu, state.shadows[k])
            square += (8 if node % 2 else 12 if node == 2 else 1) * local_square(cone, k, x, v)
        square *= mu / 30
    elif cone.conjugate(k, plus(times(0.5, z), 0.5 * mu, at_s.shadow), &x, NULL):
        square = local_square(cone, k, x, v) / mu
    else:
        return
    v = times(1 / sqrt(square), v)
    root.a.c, root.b.c, root.c.c = v.a, v.b, v.c


cdef double local_square(Barrier cone, int k, Vector x, Vector v) noexcept nogil:
    """v'F''(x) v"""
    cdef Local local
    cone.expand(k, x, &local)
    return dot(apply(local.root, v), apply(local.root, v))


cdef bint scale_primal(
    Barrier cone, State* state, int k, Vector s, Vector z, double mu
) noexcept nogil:
    """H = (mu F''(s))^-1. In place of the shadow of z it gives H times that of s."""
    cdef Local local
    if not (cone.holds(k, s, z) and cone.expand(k, s, &local)):
        return False
    state.curvatures[k] = local.kept
    state.shadows[k] = times(1 / mu, s)
    state.roots[k] = scaled(1 / sqrt(mu), local.kept.inverse_root)
    return True


cdef bint scale_dual(
    Barrier cone, State* state, int k, Vector s, Vector z, double mu
) noexcept nogil:
    """H = mu F*''(z), with F*(z) = F(B z)."""
    cdef Local local
    if not (cone.contains(k, s) and cone.expand(k, cone.from_dual(k, z), &local)):
        return False
    state.curvatures[k] = local.kept
    state.shadows[k] = cone.from_dual(k, local.shadow)
    state.roots[k] = scaled(sqrt(mu), product(map_of(cone, k), transposed(local.root)))
    return True


cdef inline Matrix map_of(Barrier cone, int k) noexcept nogil:
    return matrix(
        cone.from_dual(k, vector(1, 0, 0)),
        cone.from_dual(k, vector(0, 1, 0)),
        cone.from_dual(k, vector(0, 0, 1)),
    )


cdef Vector to_dual(Barrier cone, int k, Vector s) noexcept nogil:
    """B^-1 s, by Cramer's rule."""
    cdef Matrix B = map_of(cone, k)
    cdef Matrix adjugate = matrix(cross(B.b, B.c), cross(B.c, B.a), cross(B.a, B.b))
    return times(1 / dot(B.a, adjugate.a), apply(adjugate, s))


cdef inline Vector second_order_of(
    Barrier cone, const State* state, int k, Vector ds, Vector dz
) noexcept nogil:
    """Dahl and Andersen's -F'''(s)[ds, F''(s)^-1 dz] / 2, carried over by H; or its mirror."""
    cdef const Curvature* at = &state.curvatures[k]
    if state.scaling == DUAL:
        ds, dz = cone.from_dual(k, dz), to_dual(cone, k, ds)
    cdef Vector term = times(-0.5, cone.third(k, at, ds, hessian_solve(at, dz)))
    return cone.from_dual(k, term) if state.scaling == DUAL else scaling_times(state.roots[k], term)

"""ECOS: Algorithm 5 of Akle Serrano's thesis, which is Mehrotra's method on symmetric cones."""

from .method import SYMMETRIC, Method, Step

FRACTION = 0.98


class Ecos(Method):
    takes = SYMMETRIC

    def step(self) -> Step:
        embedding, newton, affine = self.embedding, self.newton, self.newton.affine
        rhs, direction = newton.rhs, embedding.direction
        if not newton.factor(embedding.mu):
            return Step()
        sigma = (1 - embedding.longest_step(affine, 1.0)) ** 3

        newton.aim(sigma, rhs)
        embedding.cones.second_order(affine.s, affine.z, direction.s)
        rhs.s[:] -= direction.s
        rhs.kappa -= affine.tau * affine.kappa
        if not self.find_direction():
            return Step()
        return self.advance(FRACTION * embedding.longest_step(direction, 1.0), sigma)

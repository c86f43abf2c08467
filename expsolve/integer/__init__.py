"""Problems with integer variables, by outer approximation with conic certificates.

After Coey, Lubin and Vielma, *Outer approximation with conic certificates for mixed-integer convex
problems*. A linear master proposes integers, and the continuous solver answers each with cuts.
"""

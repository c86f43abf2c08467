# A result of expsolve
format_version              1
problem                     "my model.mps"
status                      optimal
stop                        converged
objective                   0.3333333333333333
dual_objective              -2e-07
iterations                  5
errors.primal               2e-10
errors.dual                 0.0
errors.gap                  3e-09
seconds.read                0.001
seconds.setup               0.002
seconds.solve               0.004
settings.method             mehrotra
settings.tol                1e-08
settings.threads            null
settings.relax_integrality  false

[primal.x]
0  steel   0.30000000000000004
1  =1+1   -1e-300

[primal.X 0]
0  2.0  0.5
1  0.5  1.0

[primal.X 1]
0  1.0

[dual.y]
0  no      1e+22
1  "1e3"   0.0

[dual.s]
0  steel   5e-324
1  =1+1   -0.0

[dual.Y 0]
0  6.0  1.5
1  1.5  3.0

[dual.S 0]
0  -2.0  -0.5
1  -0.5  -1.0

[dual.S 1]
0  0.0

[dual.s_cone]
0  steel   1.0
1  =1+1    2.0

[dual.tangents]
0   7.0

end

format_version: 1
problem: "my model.mps"
status: "optimal"
stop: "converged"
objective: 0.3333333333333333
dual_objective: -2.0e-07
iterations: 5
errors:
  primal: 2.0e-10
  dual: 0.0
  gap: 3.0e-09
seconds:
  read: 0.001
  setup: 0.002
  solve: 0.004
settings:
  method: "mehrotra"
  tol: 1.0e-08
  threads: null
  relax_integrality: false
names:
  rows:
    - "no"
    - "1e3"
  columns:
    - "steel"
    - "=1+1"
primal:
  x: [0.30000000000000004, -1.0e-300]
  X:
    - - [2.0, 0.5]
      - [0.5, 1.0]
    - - [1.0]
dual:
  "y": [1.0e+22, 0.0]
  s: [5.0e-324, -0.0]
  "Y":
    - - [6.0, 1.5]
      - [1.5, 3.0]
  S:
    - - [-2.0, -0.5]
      - [-0.5, -1.0]
    - - [0.0]
  s_cone: [1.0, 2.0]
  tangents: [7.0]

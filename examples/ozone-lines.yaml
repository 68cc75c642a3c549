# The rotational and infrared lines of a bent molecule like ozone at 20 K. Its two outer nuclei have no spin, so half of its
# levels are missing. The force field and the dipole are made up, with about the right sizes.
# --method iterative-mctdh, lanczos, tree or mfci finds the J = 0 states in another way.
version: 1
title: Lines of an ozone-like molecule

parameters:
  J: 12
  temperature: 20
  re: 1.272 angstrom

molecule:
  unit: angstrom
  atoms:
    - { element: O, position: [0, 0, 0] }
    - { element: O, position: [0, 1.083, 0.667] }
    - { element: O, position: [0, -1.083, 0.667] }
  coordinates:
    r1: { distance: [1, 2] }
    r2: { distance: [1, 3] }
    angle: { angle: [2, 1, 3] }
    u1: 1 - exp(-1.3*(r1 - re))
    u2: 1 - exp(-1.3*(r2 - re))
    bend: angle - 116.8 deg
  potential: 0.117*(u1^2 + u2^2) + 0.061*u1*u2 + 0.24*bend^2 + 0.047*(u1 + u2)*bend
  order: 4
  inertiaOrder: 2
  dipole:
    x: (0.083 + 0.2*u1)*(x1 - x2) + (0.083 + 0.2*u2)*(x1 - x3)
    y: (0.083 + 0.2*u1)*(y1 - y2) + (0.083 + 0.2*u2)*(y1 - y3)
    z: (0.083 + 0.2*u1)*(z1 - z2) + (0.083 + 0.2*u2)*(z1 - z3)

rotation:
  J: J
  bands: 4
  states: 20
  lines: { temperature: temperature, least: 1e-24 }

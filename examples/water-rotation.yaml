# The rotational levels of water up to J = 5, in its ground state, fundamentals and bending overtone. The surface is PJT2:
# Polyansky, Jensen and Tennyson, J. Chem. Phys. 105, 6490 (1996), with the wall of Choi and Light, J. Chem. Phys. 97,
# 7031 (1992). --method radau, jacobi or jacobi-wilson gives the same levels as watson.
# For HDO: --set "m2=2.01410177812 amu".
version: 1
title: Rotating water, PJT2 surface

parameters:
  J: 5
  m2: 1.00782503223 amu
  m3: 1.00782503223 amu
  u: sqrt(2)/3 + 1/2

molecule:
  unit: angstrom
  # A rough geometry is enough: the minimum is found from it.
  atoms:
    - { element: O, position: [0, 0, 0] }
    - { mass: m2, position: [0, 0.757, 0.586] }
    - { mass: m3, position: [0, -0.757, 0.586] }
  coordinates:
    bond1: { distance: [1, 2] }
    bond2: { distance: [1, 3] }
    gap: { distance: [2, 3] }
    c: { cosine: [2, 1, 3] }
    r1: bond1 / (1 angstrom)
    r2: bond2 / (1 angstrom)
    u1: 1 - exp(-2.226*(r1 - 0.95792059))
    u2: 1 - exp(-2.226*(r2 - 0.95792059))
    x: c + cos(75.50035308 deg)
    # In cm-1, like the wall.
    valence: |
      18902.44193433*x^2 + 1893.99788146*x^3 + 4096.73443772*x^4 - 1959.60113289*x^5
      + 4484.15893388*x^6 + 4044.55388819*x^7 - 4771.45043545*x^8
      + (-6152.40141181*x - 2902.13912267*x^2 - 5732.68460689*x^3 + 953.88760833*x^4)*(u1 + u2)
      + (42909.88869093 - 2767.19197173*x - 3394.24705517*x^2)*(u1^2 + u2^2)
      + (-1031.93055205 + 6023.83435258*x)*u1*u2
      + (124.23529382*x - 1282.50661226*x^2)*(u1^3 + u2^3)
      + (-1146.49109522 + 9884.41685141*x + 3040.34021836*x^2)*(u1^2*u2 + u1*u2^2)
      + 2040.96745268*(u1^4 + u2^4)
      + (-422.03394198 - 7238.09979404*x)*(u1^3*u2 + u1*u2^3)
      - 4969.24544932*(u1^5 + u2^5)
      + 8108.49652354*(u1^6 + u2^6)
      + 90*(u1^7 + u2^7)
    s1: sqrt((u*r1)^2 + ((u - 1)*r2)^2 - 2*u*(u - 1)*r1*r2*c)
    s2: sqrt((u*r2)^2 + ((u - 1)*r1)^2 - 2*u*(u - 1)*r1*r2*c)
    gd: (1 - tanh(0.025*(s1 + s2)^2)) * (1 - tanh(0.05*(s1 - s2)^2)) * (gap/(1 angstrom) - 0.85*1.40*0.5291772)
    wall: 50*exp(-22*gd) + 10*exp(-13.5*gd)
  potential: (valence + wall) * (1 cm-1)
  order: exact
  # For the solvers that need a sum of products, such as lanczos. The four methods above leave the inertia unexpanded.
  inertiaOrder: 6

rotation:
  J: J
  bands: 5
  states: 100

# The vibrations of water (J = 0) in Radau coordinates, in which the kinetic energy is simple and the potential is no
# sum of products. The surface is PJT2: Polyansky, Jensen and Tennyson, J. Chem. Phys. 105, 6490 (1996), with the wall
# between the hydrogen atoms of Choi and Light, J. Chem. Phys. 97, 7031 (1992).
version: 1
title: Water, PJT2 surface, Radau coordinates

parameters:
  mH: 1.00782503223 amu
  mO: 15.99491461957 amu
  # Bond 1 is the vector (1 + b) R1 + b R2.
  b: (sqrt(1 + 2*mH/mO) - 1) / 2
  u: sqrt(2)/3 + 1/2

modes:
  R1: { basis: oscillator, points: 20, from: 0.66 angstrom, to: 1.45 angstrom }
  R2: { basis: oscillator, points: 20, from: 0.66 angstrom, to: 1.45 angstrom }
  gamma: { basis: legendre, points: 44 }

operators:
  # The bond lengths, their scalar product and the distance of the hydrogen atoms, in angstrom.
  r1: sqrt(((1 + b)*R1)^2 + (b*R2)^2 + 2*b*(1 + b)*R1*R2*cos(gamma)) / (1 angstrom)
  r2: sqrt(((1 + b)*R2)^2 + (b*R1)^2 + 2*b*(1 + b)*R1*R2*cos(gamma)) / (1 angstrom)
  r12: (b*(1 + b)*(R1^2 + R2^2) + ((1 + b)^2 + b^2)*R1*R2*cos(gamma)) / (1 angstrom)^2
  rHH: sqrt(r1^2 + r2^2 - 2*r12)
  y1: 1 - exp(-2.226*(r1 - 0.95792059))
  y2: 1 - exp(-2.226*(r2 - 0.95792059))
  x: r12/(r1*r2) + cos(75.50035308 deg)
  # In cm-1, like the wall.
  valence: |
    18902.44193433*x^2 + 1893.99788146*x^3 + 4096.73443772*x^4 - 1959.60113289*x^5
    + 4484.15893388*x^6 + 4044.55388819*x^7 - 4771.45043545*x^8
    + (-6152.40141181*x - 2902.13912267*x^2 - 5732.68460689*x^3 + 953.88760833*x^4)*(y1 + y2)
    + (42909.88869093 - 2767.19197173*x - 3394.24705517*x^2)*(y1^2 + y2^2)
    + (-1031.93055205 + 6023.83435258*x)*y1*y2
    + (124.23529382*x - 1282.50661226*x^2)*(y1^3 + y2^3)
    + (-1146.49109522 + 9884.41685141*x + 3040.34021836*x^2)*(y1^2*y2 + y1*y2^2)
    + 2040.96745268*(y1^4 + y2^4)
    + (-422.03394198 - 7238.09979404*x)*(y1^3*y2 + y1*y2^3)
    - 4969.24544932*(y1^5 + y2^5)
    + 8108.49652354*(y1^6 + y2^6)
    + 90*(y1^7 + y2^7)
  s1: sqrt((u*r1)^2 + ((u - 1)*r2)^2 - 2*u*(u - 1)*r12)
  s2: sqrt((u*r2)^2 + ((u - 1)*r1)^2 - 2*u*(u - 1)*r12)
  gd: (1 - tanh(0.025*(s1 + s2)^2)) * (1 - tanh(0.05*(s1 - s2)^2)) * (rHH - 0.85*1.40*0.5291772)
  wall: 50*exp(-22*gd) + 10*exp(-13.5*gd)

hamiltonian:
  - (p(R1)^2 + p(R2)^2) / (2*mH)
  - (1/R1^2 + 1/R2^2) * j2(gamma) / (2*mH)
  # The cap lies far above every level of interest, and keeps the range of energies small.
  - min(valence + wall, 60000) * (1 cm-1)

start:
  modes:
    R1: { gaussian: { centre: 0.95 angstrom, width: 0.07 angstrom } }
    R2: { gaussian: { centre: 0.95 angstrom, width: 0.07 angstrom } }
    gamma: { gaussian: { centre: 108 deg, width: 9 deg } }

levels: 5

# A slow packet meets a coupling that rises and stays, and is partly reflected.
# It is model 3 of Tully, J. Chem. Phys. 93, 1061 (1990), with a packet of Duke and Ananth, J. Phys. Chem. Lett. 6, 4219
# (2015). Try --set momentum=2.2, and: psitree compare examples/tully-3.yaml --methods grid,ehrenfest,gdtwa
version: 1
title: Tully's extended coupling

parameters: { mass: 2000, momentum: 4, position: -7 }
states: 2
modes:
  R: { basis: fourier, points: 2048, from: -60, to: 60 }

hamiltonian:
  - p(R)^2 / (2*mass)
  - 0.0006 * (|2><2| - |1><1|)
  - 0.1 * (1 + sign(R) * (1 - exp(-0.9*abs(R)))) * (|1><2| + |2><1|)

start:
  state: 1
  modes: { R: { gaussian: { centre: position, width: 10 / momentum, momentum: momentum } } }
propagate: { until: 3000, every: 50 }
method: gdtwa
output: { time: au, energy: au }

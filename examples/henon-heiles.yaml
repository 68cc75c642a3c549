# A cubic coupling passes energy between two oscillators, and slowly tears a packet apart.
# Two oscillators with the cubic coupling of Henon and Heiles, Astron. J. 69, 73 (1964), in dimensionless units.
# `psitree lines` on the result gives the levels that the packet is made of.
version: 1
title: Henon-Heiles

parameters:
  lambda: 0.111803

modes:
  x: { basis: oscillator, points: 30 }
  y: { basis: oscillator, points: 30 }

hamiltonian:
  - (p(x)^2 + x^2) / 2 + (p(y)^2 + y^2) / 2
  - lambda * (x^2*y - y^3/3)

start:
  modes:
    x: exp(-(x - 1)^2 / 2)
    y: exp(-(y - 1)^2 / 2)

expectations: { x: x, y: y }
propagate: { until: 100, every: 0.1 }
tolerance: 1e-4
output: { time: au, energy: au }

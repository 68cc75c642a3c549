# One particle passes through both slits of a wall, and interferes with itself behind it.
version: 1
title: Two slits

parameters:
  k: 4.5
  separation: 3.6
  slit: 0.65

modes:
  x: { basis: fourier, points: 128, from: -14, to: 18 }
  y: { basis: fourier, points: 128, from: -16, to: 16 }

operators:
  openings: exp(-((y - separation/2) / slit)^4) + exp(-((y + separation/2) / slit)^4)
  # They absorb what would come back in at the other side.
  rims: step(x - 14)*(x - 14)^2 + step(-10 - x)*(x + 10)^2 + step(abs(y) - 12)*(abs(y) - 12)^2

hamiltonian: (p(x)^2 + p(y)^2) / 2 + 30 * exp(-(x/0.45)^2) * (1 - openings) - 1.5*i * rims

start:
  modes:
    x: { gaussian: { centre: -5, width: 1.1, momentum: k } }
    y: { gaussian: { width: 2.2 } }

propagate: { until: 4.5, every: 0.02 }
method: grid
output: { time: au, energy: au }

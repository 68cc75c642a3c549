"""The same ensemble with NumPy, as the papers write it: complex amplitudes, two vectors of them for GDTWA, and a step
of half an electronic step, velocity Verlet, and the other half. It takes the arguments of trajectories.c."""

import json
import sys
import time

import numpy as np

method, count, outputs, steps = sys.argv[1], *map(int, sys.argv[2:5])
dt = float(sys.argv[5]) / 0.6582119569
w, coupling = np.array([[0.126], [0.074], [0.118]]), 0.262
common, tuning, gap = np.array([[-0.1085], [0.022]]), np.array([[0.1455], [-0.127]]), -0.45


def half_step(x):
    """The diagonal and the off-diagonal element of exp(-i V dt / 2)."""
    bx, bz = coupling * x[2], gap + tuning[0] * x[0] + tuning[1] * x[1]
    size = np.sqrt(bx * bx + bz * bz)
    turn = -1j * (np.sin(size * (dt / 2)) / size)
    return np.cos(size * (dt / 2)) + turn * bz, turn * bx


def moved(a, b, diagonal, off):
    return diagonal * a + off * b, off * a + diagonal.conj() * b


def second_population(b):
    return weights @ (b.real**2 + b.imag**2)


begin = time.perf_counter()
random = np.random.default_rng(0)
x, p = random.normal(scale=0.5**0.5, size=(2, 3, count))
if method == "gdtwa":
    weights = (1 + np.array([1, -1]) * 3**0.5) / 2
    norms = np.sqrt(weights**2 + 0.5)[:, None]
    d, e = random.choice([-0.5, 0.5], size=(2, count))
    a, b = (d + 1j * e) / norms, weights[:, None] / norms * np.ones(count, complex)
else:
    weights, a, b = np.ones(1), np.zeros((1, count), complex), np.ones((1, count), complex)
half = half_step(x)
populations, variances = [], []
for _ in range(outputs):
    for _ in range(steps):
        a, b = moved(a, b, *half)
        push = np.empty_like(x)
        push[:2] = common + tuning * (1 - 2 * second_population(b))
        push[2] = 2 * coupling * (weights @ (a.conj() * b).real)
        p -= (dt / 2) * (w * x + push)
        x += (dt * w) * p
        p -= (dt / 2) * (w * x + push)
        half = half_step(x)
        a, b = moved(a, b, *half)
    population = second_population(b)
    populations.append(population.mean())
    variances.append(population.var())
print(json.dumps({"seconds": time.perf_counter() - begin, "populations": populations}))

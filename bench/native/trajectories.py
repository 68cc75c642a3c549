"""trajectories.c with NumPy, all trajectories at once. It takes the same arguments."""

import json
import sys
import time

import numpy as np

method, count, outputs, steps = sys.argv[1], *map(int, sys.argv[2:5])
dt = float(sys.argv[5]) / 0.6582119569
w, coupling = np.array([[0.126], [0.074], [0.118]]), 0.262
common, tuning, gap = np.array([[-0.1085], [0.022]]), np.array([[0.1455], [-0.127]]), -0.45

begin = time.perf_counter()
random = np.random.default_rng(0)
x, p = random.normal(scale=0.5**0.5, size=(2, 3, count))
sx, sy = random.choice([-1.0, 1.0], size=(2, count)) if method == "gdtwa" else np.zeros((2, count))
sz = -np.ones(count)
populations, variances = [], []
for _ in range(outputs):
    for i in range(steps + 1):
        flow = dt if 0 < i < steps else dt / 2
        bx, bz = coupling * x[2], gap + tuning[0] * x[0] + tuning[1] * x[1]
        size = np.sqrt(bx * bx + bz * bz)
        angle = size * flow
        s, c = np.sin(angle) / size, np.cos(angle)
        ax, az = bx * s, bz * s
        ux, uy, uz = -az * sy, az * sx - ax * sz, ax * sy
        dx, dz = c * ux - az * uy, c * uz + ax * uy
        p -= (flow * w) * x
        p[:2] -= flow * common + (flow * tuning) * (sz + dz)
        p[2] -= (flow * coupling) * (sx + dx)
        if i < steps:
            x += (dt * w) * p
        sx += 2 * dx
        sy += 2 * (c * uy + az * ux - ax * uz)
        sz += 2 * dz
    populations.append((1 - sz.mean()) / 2)
    variances.append(sz.var() / 4)
print(json.dumps({"seconds": time.perf_counter() - begin, "populations": populations}))

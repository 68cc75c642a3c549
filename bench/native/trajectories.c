// Ehrenfest's method or GDTWA on 3-mode pyrazine, one trajectory after another, with psitree's own splitting: the
// density is a Bloch vector, and half steps are merged. Usage: trajectories METHOD COUNT OUTPUTS STEPS STEP_IN_FS

#define _GNU_SOURCE
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const double w[3] = {0.126, 0.074, 0.118}, lambda = 0.262;
// The mean of the two states' gradients, and half their difference.
static const double common[2] = {-0.1085, 0.022}, tuning[2] = {0.1455, -0.127}, gap = -0.45;

static double normal(void) { return sqrt(-2 * log(1 - drand48())) * cos(2 * M_PI * drand48()); }

int main(int argc, char **argv) {
  int discrete = !strcmp(argv[1], "gdtwa"), count = atoi(argv[2]), outputs = atoi(argv[3]), steps = atoi(argv[4]);
  double dt = atof(argv[5]) / 0.6582119569, *sums = calloc(2 * outputs, sizeof(double));
  struct timespec begin, end;
  clock_gettime(CLOCK_MONOTONIC, &begin);
  for (int n = 0; n < count; n++) {
    double x[3], p[3], sx = 0, sy = 0, sz = -1;
    for (int j = 0; j < 3; j++) x[j] = M_SQRT1_2 * normal(), p[j] = M_SQRT1_2 * normal();
    if (discrete) sx = drand48() < 0.5 ? 1 : -1, sy = drand48() < 0.5 ? 1 : -1;
    for (int output = 0; output < outputs; output++) {
      for (int i = 0; i <= steps; i++) {
        double flow = i > 0 && i < steps ? dt : dt / 2, drift = i < steps ? dt : 0;
        double bx = lambda * x[2], bz = gap + tuning[0] * x[0] + tuning[1] * x[1], size = sqrt(bx * bx + bz * bz), s, c;
        sincos(size * flow, &s, &c);
        double ax = bx * (s /= size), az = bz * s;
        double ux = -az * sy, uy = az * sx - ax * sz, uz = ax * sy;
        double dx = c * ux - az * uy, dz = c * uz + ax * uy;
        for (int j = 0; j < 2; j++) p[j] -= flow * (w[j] * x[j] + common[j] + tuning[j] * (sz + dz));
        p[2] -= flow * (w[2] * x[2] + lambda * (sx + dx));
        for (int j = 0; j < 3; j++) x[j] += drift * w[j] * p[j];
        sx += 2 * dx, sy += 2 * (c * uy + az * ux - ax * uz), sz += 2 * dz;
      }
      double population = (1 - sz) / 2;
      sums[2 * output] += population, sums[2 * output + 1] += population * population;
    }
  }
  clock_gettime(CLOCK_MONOTONIC, &end);
  printf("{\"seconds\": %g, \"populations\": [", end.tv_sec - begin.tv_sec + 1e-9 * (end.tv_nsec - begin.tv_nsec));
  for (int output = 0; output < outputs; output++) printf("%s%g", output ? ", " : "", sums[2 * output] / count);
  puts("]}");
}

// The native rivals of bench/suites/kernels.ts. Each line of standard input names a case: "dgemm N", "zgemm N" or
// "fft N LINES". For each it prints the seconds of one call, as the best of TIMINGS short timings.
// Build with -DOPENBLAS -lopenblas, or with -DFFTW -lfftw3.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifdef OPENBLAS
#include <cblas.h>
#else
#include <fftw3.h>
#endif

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double *filled(size_t count) {
  double *array = aligned_alloc(64, (count * sizeof(double) + 63) / 64 * 64);
  for (size_t i = 0; i < count; i++) array[i] = 2.0 * rand() / RAND_MAX - 1;
  return array;
}

int main(void) {
  char line[100], name[16];
  while (fgets(line, sizeof line, stdin)) {
    int n, lines = 0;
    if (sscanf(line, "%15s %d %d", name, &n, &lines) < 2) return 2;
    size_t count = 2 * (size_t)n * (lines ? lines : n);
    double *a = filled(count), *b = filled(count), *c = filled(count);
#ifdef OPENBLAS
    const double one[] = {1, 0}, zero[] = {0, 0};
    int real = strcmp(name, "dgemm") == 0;
#else
    fftw_plan plan = fftw_plan_many_dft(1, &n, lines, (fftw_complex *)a, NULL, 1, n, (fftw_complex *)c, NULL, 1, n,
                                        FFTW_FORWARD, FFTW_MEASURE);
    memcpy(a, b, count * sizeof(double));
#endif
    double best = 1e9;
    for (int timing = 0, calls = 1; timing < TIMINGS; timing++) {
      double start = now();
      for (int call = 0; call < calls; call++) {
#ifdef OPENBLAS
        if (real) cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, a, n, b, n, 0, c, n);
        else cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, one, a, n, b, n, zero, c, n);
#else
        fftw_execute(plan);
#endif
      }
      double seconds = (now() - start) / calls;
      if (seconds < best) best = seconds;
      calls = 1 + (int)(3e-4 / (best + 1e-8));
    }
    printf("%.6e\n", best);
    free(a), free(b), free(c);
  }
  return 0;
}

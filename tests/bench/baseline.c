/* The yardstick of `make bench`: a map by the plain trapezoid rule with N = 2m + 20 m^(1/3) + 16 points,
 * a tabulated loop, libm's sincos and one thread. It is always built with -O2, and uses none of loopbeam.
 *
 * Usage: baseline NSIDE    prints the seconds per pixel, then the map of the Turok loop (3/10, pi/4) at
 * m = 1000 in RING order. */
#include <chealpix.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MODE = 1000, POINTS = 2 * MODE + 20 * 10 + 16 };

typedef struct {
    double a[3], tangent[3];
} point;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void tabulate(point (*table)[POINTS]) {
    const double alpha = 0.3;
    const double tilt = M_PI / 4;
    const double root = 2 * sqrt(alpha * (1 - alpha));
    const double r = 1 / (2 * M_PI);
    for (int j = 0; j < POINTS; j++) {
        const double x = 2 * M_PI * j / POINTS;
        const double c = cos(x);
        const double s = sin(x);
        const double c3 = cos(3 * x);
        const double s3 = sin(3 * x);
        table[0][j] = (point){
            {-r * ((1 - alpha) * s + alpha / 3 * s3), -r * ((1 - alpha) * c + alpha / 3 * c3), -r * root * c},
            {-(1 - alpha) * c - alpha * c3, (1 - alpha) * s + alpha * s3, root * s}};
        table[1][j] =
            (point){{r * s, -r * c * cos(tilt), -r * c * sin(tilt)}, {c, s * cos(tilt), s * sin(tilt)}};
    }
}

static double power_at(point (*table)[POINTS], double theta, double phi) {
    const double k[3] = {sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)};
    const double u[3] = {-sin(phi), cos(phi), 0};
    const double v[3] = {-cos(theta) * cos(phi), -cos(theta) * sin(phi), sin(theta)};
    double size = 1;
    double twist = 4;
    for (int side = 0; side < 2; side++) {
        double re[3] = {0};
        double im[3] = {0};
        double u_re = 0;
        double u_im = 0;
        double v_re = 0;
        double v_im = 0;
        for (int j = 0; j < POINTS; j++) {
            const point *p = &table[side][j];
            double sine;
            double cosine;
            sincos(2 * M_PI * MODE * (j * (1.0 / POINTS) - k[0] * p->a[0] - k[1] * p->a[1] - k[2] * p->a[2]),
                   &sine, &cosine);
            re[0] += cosine * p->tangent[0];
            re[1] += cosine * p->tangent[1];
            re[2] += cosine * p->tangent[2];
            im[0] += sine * p->tangent[0];
            im[1] += sine * p->tangent[1];
            im[2] += sine * p->tangent[2];
        }
        for (int i = 0; i < 3; i++) {
            u_re += re[i] * u[i];
            u_im += im[i] * u[i];
            v_re += re[i] * v[i];
            v_im += im[i] * v[i];
        }
        size *= (u_re * u_re + u_im * u_im + v_re * v_re + v_im * v_im) / POINTS / POINTS;
        twist *= (u_im * v_re - u_re * v_im) / POINTS / POINTS;
    }
    return 8 * M_PI * MODE * MODE * (size + twist);
}

int main(int argc, char **argv) {
    static point table[2][POINTS];
    const long nside = argc == 2 ? strtol(argv[1], NULL, 10) : 0;
    const long pixels = 12 * nside * nside;
    double *map = nside > 0 && nside <= 1024 ? calloc((size_t)pixels, sizeof *map) : NULL;
    if (!map)
        return 2;
    tabulate(table);
    const double start = now();
    for (long pixel = 0; pixel < pixels; pixel++) {
        double theta;
        double phi;
        pix2ang_ring(nside, pixel, &theta, &phi);
        map[pixel] = power_at(table, theta, phi);
    }
    printf("%.6g\n", (now() - start) / (double)pixels);
    for (long pixel = 0; pixel < pixels; pixel++)
        printf("%.17g\n", map[pixel]);
    free(map);
    return 0;
}

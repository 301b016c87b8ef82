/* Prints a loop's power in mode 10, and its flux in one direction at mode 10^9.
 * cc library.c $(pkg-config --cflags --libs loopbeam) */
#include <loopbeam.h>
#include <stdio.h>

int main(void) {
    const double pi = 3.14159265358979323846;
    const double burden[] = {1, 1, pi / 2};
    const double theta = pi / 2;
    const double phi = 0;
    lb_report report = {0};
    lb_loop *loop;
    lb_rates sky;
    lb_rates beam;
    int status = lb_loop_create(&loop, "burden", burden, 3, &report);
    if (status == LB_OK)
        status = lb_radiated(loop, 10, 1e-9, &sky, &report);
    if (status == LB_OK)
        status = lb_beam(loop, 1000000000, 1, &theta, &phi, &beam, &report);
    if (status == LB_OK)
        printf("P = %.9f +- %.1g\ndP/dOmega = %.9g\n", sky.power, sky.power_err, beam.power);
    else
        fprintf(stderr, "%s\n", report.message);
    lb_loop_destroy(loop);
    return status;
}

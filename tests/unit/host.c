/* The library inside a host: a program that plans FFTs of its own, and a machine's CPU quota. */
#include <fftw3.h>
#include <stdatomic.h>
#include <sys/stat.h>

#include "base/threads.h"
#include "check.h"

static atomic_bool done;

static void *plan_transforms(void *unused) {
    double *samples = fftw_alloc_real(4096);
    for (int n = 0; !done; n++)
        fftw_destroy_plan(fftw_plan_r2r_1d(16 + 8 * (n % 200), samples, samples, FFTW_R2HC, FFTW_ESTIMATE));
    fftw_free(samples);
    return unused;
}

static double first_mode(uint64_t seed) {
    lb_loop *loop;
    lb_rates rates;
    must(lb_loop_from_seed(&loop, seed, 5, 0, &report));
    must(lb_beam(loop, 1, 1, (double[]){1}, (double[]){2}, &rates, &report));
    lb_loop_destroy(loop);
    return rates.power;
}

static void share_fftw(void) {
    const double alone = first_mode(1);
    pthread_t host;
    CHECK(lb_thread_start(&host, plan_transforms, NULL), "no thread");
    for (int i = 0; i < cases(300); i++)
        CHECK(first_mode(1) == alone, "call %d", i);
    done = true;
    pthread_join(host, NULL);
}

static void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "we");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0, "%s", path);
}

static void find_quota(void) {
    mkdir("cgroup", 0700);
    mkdir("cgroup/cpu,cpuacct", 0700);
    mkdir("cgroup/cpu,cpuacct/job", 0700);
    write_file("cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "300000\n");
    write_file("cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");

    write_file("membership", "5:cpuset:/other\n4:cpuacct,cpu:/job/step\n");
    CHECK(lb_cgroup_quota("membership", "cgroup") == 3, "%g", lb_cgroup_quota("membership", "cgroup"));
    write_file("membership", "5:cpuset:/job\n");
    CHECK(isinf(lb_cgroup_quota("membership", "cgroup")), "a quota from another controller");
}

int main(void) {
    share_fftw();
    find_quota();
    return failures != 0;
}

// Reads a map with HEALPix's C++ library, and prints P.
// g++ healpix_map.cpp $(pkg-config --cflags --libs healpix_cxx)
#include <cstdio>
#include <healpix_map.h>
#include <healpix_map_fitsio.h>
#include <lsconstants.h>

int main(int argc, char **argv) {
    if (argc != 2)
        return 2;
    Healpix_Map<double> power;
    read_Healpix_map_from_fits(argv[1], power);
    std::printf("%.17g\n", fourpi * power.average());
}

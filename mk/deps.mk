# Debian's packages.

BUILD_PACKAGES := gcc libc6-dev make pkg-config libgsl-dev libfftw3-dev libcfitsio-dev libchealpix-dev libxxhash-dev zlib1g-dev
USE_PACKAGES := gnuplot-nox fonts-dejavu-core parallel
TEST_PACKAGES := bats fitsverify python3-healpy python3-astropy python3-astropy-healpix python3-pandas \
	python3-matplotlib g++ libhealpix-cxx-dev locales time bsdutils groff-base
CI_PACKAGES := clang clang-format clang-tidy libclang-rt-dev shellcheck git dpkg-dev debhelper debootstrap

# The tests' packages are large, so they are left out when only the demo or the paper is asked for.
LIGHT_GOALS := $(if $(filter test,$(MAKECMDGOALS)),,$(filter all demo paper install,$(MAKECMDGOALS)))
PACKAGES = $(BUILD_PACKAGES) $(USE_PACKAGES) $(if $(LIGHT_GOALS),,$(TEST_PACKAGES))

.PHONY: deps deps-ci deps-slurm packages
deps-ci: PACKAGES += $(CI_PACKAGES)
deps-slurm: PACKAGES += slurmctld slurmd slurm-client munge iproute2 hostname
deps deps-ci deps-slurm:
	@missing=$$(for p in $(PACKAGES); do \
	    dpkg-query -W -f '$${Status}' $$p 2>/dev/null | grep -q 'ok installed' || echo $$p; done); \
	[ -z "$$missing" ] && exit; \
	as_root=$$([ "$$(id -u)" = 0 ] || echo sudo); \
	$$as_root env DEBIAN_FRONTEND=noninteractive dpkg --configure -a; \
	$$as_root apt-get update && \
	$$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $$missing

# Names what a build lacks. Under -j it waits for `deps`.
packages: $(filter deps deps-ci deps-slurm,$(MAKECMDGOALS))
	@missing=; \
	command -v $(firstword $(CC)) >/dev/null || missing=" gcc"; \
	command -v $(PKG_CONFIG) >/dev/null || missing="$$missing pkg-config"; \
	for pair in gsl:libgsl-dev fftw3:libfftw3-dev cfitsio:libcfitsio-dev chealpix:libchealpix-dev libxxhash:libxxhash-dev zlib:zlib1g-dev; do \
	    $(PKG_CONFIG) --exists $${pair%:*} 2>/dev/null || missing="$$missing $${pair#*:}"; done; \
	[ -z "$$missing" ] || { echo "Missing Debian packages:$$missing. 'make deps' installs them; without root, see docs/install.md." >&2; exit 1; }
	@$(PKG_CONFIG) --atleast-version=0.8.0 libxxhash || \
	    { echo "xxHash 0.8.0 or later is needed: earlier ones give other checksums, and could not read any stream." >&2; exit 1; }

#!/usr/bin/env bash
# `make test-install`: installs the last commit from a clone, from the tarball and from the Debian package,
# removes the sources, and uses each copy. Everything happens under one temporary directory.
set -euo pipefail
unset MAKEFLAGS MAKELEVEL PREFIX LIBDIR LOOPBEAM_BIN
repository=$(realpath -- "$(dirname -- "$0")/..")
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
trap 'echo "install.sh: line $LINENO failed: $BASH_COMMAND" >&2' ERR
set -o errtrace
cd "$work"

quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log" && return 1; }; }
build() { quietly make -j"$(nproc)" -C "$@"; }

completions() { # the installation's prefix, then the words typed
    trap - ERR # compgen fails when nothing matches, which is no error here
    # shellcheck source=src/completion.bash
    source "$1/share/bash-completion/completions/loopbeam"
    COMP_WORDS=(loopbeam "${@:2}") COMP_CWORD=$(($# - 1))
    _loopbeam loopbeam "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    echo "${COMPREPLY[*]}"
}

use() ( # name, prefix
    prefix=$2 PATH=$2/bin:$PATH
    mkdir "use-$1" && cd "use-$1"
    [[ $(ls "$prefix/bin") == loopbeam ]]
    loopbeam beam vv --alpha 1/2 --phi pi/4 --modes 100 --nside 64 -o beam.fits
    fitsverify -q beam.fits >/dev/null
    loopbeam compare --max-mrd 1e-9 "$work/use-clone/beam.fits" beam.fits >/dev/null
    loopbeam plot beam.fits -o beam.png
    loopbeam shards vv --alpha 1/2 --phi pi/4 --modes 100 --nside 64 --shards 2 -o sharded.fits
    cmp beam.fits sharded.fits
    PATH=$(loopbeam path):$PATH
    loopgen vv --alpha 1/2 --phi pi/4 | centers --modes 1:50 | integrate | assemble | skysum --total | grep '^53\.8142706' >/dev/null

    [[ $(completions "$prefix" sky) == "skygrid skysum" && $(completions "$prefix" loopgen v) == "vertices vv" ]]
    [[ $(completions "$prefix" total --fra) == --fraction && $(completions "$prefix" integrate --method s) == "single-point small-angle" ]]
    for command in $(completions "$prefix" ''); do
        [[ $command != path && $command != -* ]] || continue
        zcat -f "$prefix/share/man/man1/loopbeam-$command".1* | groff -man -ww -Tascii -P-cbou >page 2>warnings
        [[ ! -s warnings ]] && grep -q "loopbeam $command" page && grep -q EXAMPLES page || exit 1
    done

    libraries=$(dirname -- "$(find "$prefix" -name libloopbeam.so.0)")
    examples=$prefix/share/doc/loopbeam/examples
    # read, without -r, undoes pkg-config's backslashes.
    # shellcheck disable=SC2162
    read -a flags < <(PKG_CONFIG_PATH=$libraries/pkgconfig pkg-config "${@:3}" --cflags --libs loopbeam)
    cc "$examples/library.c" "${flags[@]}" -o shared
    cc "$examples/library.c" "${flags[@]/#-lloopbeam/-l:libloopbeam.a}" -o static
    readelf -d shared | grep 'NEEDED.*libloopbeam\.so\.0' >/dev/null
    ./shared | grep '^P = 0\.71571754' >/dev/null
    ./static | grep '^P = 0\.71571754' >/dev/null
    LD_LIBRARY_PATH=$libraries /usr/bin/python3 "$examples/notebook.py" | grep '^44\.' >/dev/null
    echo "ok: installed from the $1"
)

quietly git clone "file://$repository" clone
build clone deb
mv clone/dist .
build clone install PREFIX="$work/a prefix"
rm -rf clone
use clone "$work/a prefix"

# The tarball is built with clang, and staged.
mkdir tarball && tar -C tarball --strip-components 1 -xf dist/*.tar.gz
build tarball install CC=clang DESTDIR="$work/stage" PREFIX="$work/prefix"
cp -a "stage$work/prefix" prefix
build tarball uninstall DESTDIR="$work/stage" PREFIX="$work/prefix"
[[ -z $(find stage ! -type d) ]]
rm -rf tarball
use tarball "$work/prefix"

dpkg-deb --extract dist/*.deb package
[[ "loopbeam $(dpkg-deb --field dist/*.deb Version)" == "$(package/usr/bin/loopbeam --version)" ]]
use package "$work/package/usr" --define-variable=prefix="$work/package/usr" \
    --define-variable=libdir="$(dirname -- "$(find "$work/package" -name libloopbeam.a)")"

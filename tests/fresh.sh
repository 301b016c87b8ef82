#!/usr/bin/env bash
# `make test-fresh`: runs each command of the README once, as written, in a minimal Debian root that has only make.
# It tests the last commit, and needs debootstrap and root (it calls sudo if it must).
# With FRESH_ROOT=DIR the root of the README's examples is made there and kept.
set -euo pipefail
unset MAKEFLAGS MAKELEVEL
repository=$(realpath -- "$(dirname -- "$0")/..")

# The mounts live in a namespace of their own, so none can outlive this script or be caught by its clean-up.
if [[ ${1-} == --inside ]]; then
    mount -t proc proc "$2/proc"
    mount --rbind /dev "$2/dev"
    exec chroot "$2" env -i HOME=/root PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin \
        ${http_proxy:+"http_proxy=$http_proxy"} bash -e -o pipefail -c "cd /root/loopbeam"$'\n'"$3"
fi
((EUID == 0)) || exec sudo --preserve-env=FRESH_ROOT,http_proxy "$0"

work=$(mktemp -d)
trap 'rm -rf --one-file-system -- "$work"' EXIT
git() { command git -c safe.directory="$repository" -C "$repository" "$@"; }

quietly() { "$@" >"$work/log" 2>&1 || { tail -n 300 "$work/log" && return 1; }; }

inside() { # root, commands
    quietly unshare --mount "$0" --inside "$1" "$2" </dev/null || { printf 'not ok:\n%s\n' "$2" && exit 1; }
    printf '%s\n' "$2" | sed 's/^/ok: /'
}

# The archive from which this machine's apt would take make.
# shellcheck disable=SC1091
suite=$(source /etc/os-release && echo "$VERSION_CODENAME")
find_archive() { apt-cache madison make | awk -v suite="$suite/main" '$6 == suite && !found++ { print $5 }'; }
[[ -n $(find_archive) ]] || quietly apt-get update
archive=$(find_archive)
[[ -n $archive ]] || { echo "fresh.sh: apt has no source for Debian $suite" >&2 && exit 1; }

proxy=
eval "$(apt-config shell proxy Acquire::http::Proxy)"
[[ -z $proxy ]] || export http_proxy=$proxy

bare=$work/bare
quietly debootstrap --variant=minbase --include=make "$suite" "$bare" "$archive"
cp /etc/hosts /etc/resolv.conf "$bare/etc/"
if [[ $archive == https:* ]]; then cp /etc/ssl/certs/ca-certificates.crt "$bare/etc/ssl/certs/"; fi
git archive --prefix=root/loopbeam/ HEAD | tar -C "$bare" -x

# The README's commands are the lines of its shell blocks, less their comments.
git show HEAD:README.md | awk '/^```/ { inside = $0 == "```sh"; next } inside && NF { sub(/ +# .*/, ""); print }' >"$work/commands"
test_command=$(grep -x 'make .*test' "$work/commands")

# The demo and the tests each get a bare root, so that neither can lean on what the other has installed.
examples=${FRESH_ROOT:-$work/examples}
[[ ! -e $examples ]] || { echo "fresh.sh: $examples is there already" >&2 && exit 1; }
cp -a "$bare" "$examples"

# The root has no sudo, and its user needs none.
inside "$examples" 'sudo() { "$@"; }'$'\n'"$(grep -v -x -F "$test_command" "$work/commands")"
inside "$bare" "$test_command"
tail -n 1 "$work/log" | sed 's/^/In the fresh root, /'

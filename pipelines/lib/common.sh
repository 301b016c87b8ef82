# shellcheck shell=bash
# What the pipelines share. Each defines usage() and then sources this file.
# The arrays that sort_arguments fills are read by the pipelines.
# shellcheck disable=SC2034

export LC_ALL=C
pipelines=$(dirname -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")")
tools=${LOOPBEAM_BIN:-$pipelines/../bin}
PATH=$tools:$PATH
me=${0##*/}

die() { # message [status]
    printf '%s: %s\n' "$me" "$1" >&2
    exit "${2:-2}"
}

for word in "$@"; do
    case $word in
    --) break ;;
    -h | --help) usage && exit ;;
    --version) loopgen --version | sed "s/^loopgen/$me/" && exit ;;
    esac
done
[[ -x $tools/loopgen ]] || die "the tools are not built; run make" 3

scratch=$(mktemp -d)
partial=
trap 'rm -rf -- "$scratch" ${partial:+"$partial"}' EXIT

# Copies a file to its destination under a temporary name, or to standard output.
deliver() { # file destination
    if [[ -z $2 || $2 == - ]]; then
        cat -- "$1"
    elif [[ -e $2 && ! -f $2 ]]; then
        cat -- "$1" >"$2" || die "cannot write $2" 3
    else
        partial=$2.$$.part
        { cat -- "$1" >"$partial" && mv -f -- "$partial" "$2"; } || die "cannot write $2" 3
    fi
}

# Ends with the status of the first stage that failed, which is the cause of the others'.
first_failure() {
    local status
    for status in "$@"; do ((status == 0)) || exit "$status"; done
}

# Sorts the arguments into an array for each tool named in $1, by the options that its --help lists.
# $2 lists the pipeline's own options, as name= for those with a value; they go into ${own[name]}.
declare -A own
loopgen=() centers=() integrate=() assemble=() skysum=() skygrid=() words=() threads=() output=
sort_arguments() {
    local -A owner=([output]=own [threads]=threads) takes=([output]=1 [threads]=1)
    local tool name argument value
    for name in $2; do
        owner[${name%=}]=own
        [[ $name != *= ]] || takes[${name%=}]=1
    done
    for tool in $1; do
        while read -r name argument; do
            [[ -z ${owner[$name]-} && $name != text ]] || continue
            owner[$name]=$tool
            takes[$name]=$argument
        done < <("$tool" --help | sed -n 's/^  --\([a-z-]*\) \([^ ]*\).*/\1 \2/p')
    done
    shift 2
    while (($#)); do
        case $1 in
        --) words+=("${@:2}") && break ;;
        -o) name=output ;;
        --?*=*) name=${1%%=*} && name=${name#--} && set -- "$1" "${1#*=}" "${@:2}" ;;
        -?*) name=${1#--} ;;
        *) words+=("$1") && shift && continue ;;
        esac
        [[ $name =~ ^[a-z][a-z-]*$ && -n ${owner[$name]-} ]] || die "unknown option '$1'; see --help"
        value=()
        if [[ -n ${takes[$name]-} ]]; then
            (($# > 1)) || die "$1 needs a value"
            value=("$2") && shift
        fi
        shift
        case ${owner[$name]} in
        own) own[$name]=${value[0]-yes} ;;
        threads) threads=(--threads "${value[@]}") ;;
        *) append "${owner[$name]}" "--$name" "${value[@]}" ;;
        esac
    done
    output=${own[output]-}
}

append() {
    local -n list=$1
    list+=("${@:2}")
}

# Writes $scratch/loop, from a kind of loop with its options, a loop file, or standard input.
make_loop() {
    if ((${#words[@]} == 0)) && [[ -t 0 ]]; then
        usage >&2 && exit 2
    elif [[ ${words[0]-} =~ ^[a-z]+$ ]] && [[ ! -f ${words[0]} || ${#loopgen[@]} -gt 0 ]]; then
        loopgen "${loopgen[@]}" -o "$scratch/loop" -- "${words[@]}"
    elif ((${#loopgen[@]} > 0 || ${#words[@]} > 1)); then
        loopgen "${loopgen[@]}" -o "$scratch/loop" -- file "${words[@]}"
    else
        cat -- "${words[0]--}" >"$scratch/loop" || die "cannot read the loop"
    fi
}

# True if the array named holds one of these options.
has_option() {
    local -n options=$1
    local word
    for word in "${options[@]}"; do [[ " ${*:2} " != *" $word "* ]] || return 0; done
    return 1
}

# The loop's flux, from assemble with these options.
flux() {
    centers "${centers[@]}" "${threads[@]}" "$scratch/loop" | integrate "${integrate[@]}" "${threads[@]}" | assemble "${threads[@]}" "$@" ||
        first_failure "${PIPESTATUS[@]}"
}

flux_sums() {
    flux -o - | skysum "${skysum[@]}" -o "${output:--}" || first_failure "${PIPESTATUS[@]}"
}

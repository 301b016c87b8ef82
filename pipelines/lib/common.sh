# shellcheck shell=bash
# What the pipelines share. Each defines usage() and then sources this file.
# The arrays that sort_arguments fills are read by the pipelines.
# shellcheck disable=SC2034

export LC_ALL=C LOOPBEAM_PIPELINE=1
pipelines=$(readlink -f -- "${BASH_SOURCE[0]}")
pipelines=${pipelines%/lib/*}
tools=${LOOPBEAM_BIN:-$pipelines/../bin}
PATH=$tools:$PATH
me=${merge_of-${0##*/}}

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

scratch=$(mktemp -d 2>/dev/null) || die "cannot make a temporary directory in ${TMPDIR:-/tmp}; see TMPDIR" 3
partial=
trap 'rm -rf -- "$scratch" ${partial:+"$partial"}' EXIT

# A reader that has gone, as after `| head`, is no failure.
copy_out() { # file name
    local status=0 message
    { message=$(cat -- "$1" 2>&1 >&3) || status=$?; } 3>&1
    [[ $status == 0 || $status == 141 || $message == *"Broken pipe"* ]] || die "cannot write $2: ${message##*: }" 3
}

# Copies a file to its destination under a temporary name, or to standard output. A symbolic link is written
# through, and a file that is replaced keeps its permissions.
deliver() { # file destination
    local target
    if [[ -z $2 || $2 == - ]]; then
        copy_out "$1" "standard output"
    elif [[ -e $2 && ! -f $2 || $2 == /dev/std* || $2 == /dev/fd/* ]]; then
        # shellcheck disable=SC2094
        copy_out "$1" "$2" >>"$2" || die "cannot write $2" 3
    else
        target=$(readlink -f -- "$2" && echo .) || die "cannot write $2" 3
        target=${target%$'\n.'}
        partial=$target.$$.part
        cat -- "$1" >"$partial" || die "cannot write $2" 3
        [[ ! -e $target ]] || chmod --reference="$target" -- "$partial" || true
        mv -f -- "$partial" "$target" || die "cannot write $2" 3
    fi
}

# Ends with the status of the first stage that failed, which is the cause of the others'.
first_failure() {
    local status
    for status in "$@"; do
        ((status < 128)) || die "a stage was killed by signal $((status - 128))" 3
        ((status == 0)) || exit "$status"
    done
}

# Runs a stage of a pipe that reads another's output. If that is cut short, the stage before has said why.
downstream() { LOOPBEAM_DOWNSTREAM=1 exec "$@"; }

# Runs a tool that users do not call themselves, so that its messages start with the pipeline's name.
helper() { LOOPBEAM_SPEAK_AS=$me "$@"; }

# Gives a tool the options in its --help that no earlier one has, in the arrays of sort_arguments.
learn_options() { # tool
    local line name
    while IFS= read -r line; do
        [[ $line =~ ^\ \ --([a-z-]+)\ ([^ ]*) ]] || continue
        name=${BASH_REMATCH[1]}
        [[ -z ${owner[$name]-} ]] || continue

        # These change what a stage writes, which only the last one may do.
        case $1.$name in *.text | loopgen.shape | loopgen.points | loopgen.bare | centers.bare) continue ;; esac
        owner[$name]=$1
        takes[$name]=${BASH_REMATCH[2]}
    done <<<"$("$1" --help)"
}

# Sorts the arguments into an array for each tool named in $1, by the options that its --help lists.
# $2 lists the pipeline's own options, as name= for those with a value; they go into ${own[name]}, and the values of
# every --over into $over.
declare -A own
loopgen=() centers=() integrate=() assemble=() skysum=() skygrid=() words=() over=() threads=() output=
sort_arguments() {
    local -A owner=([output]=own [threads]=threads) takes=([output]=1 [threads]=1)
    local name value unasked
    read -r -a unasked <<<"$1"
    for name in $2; do
        owner[${name%=}]=own
        [[ $name != *= ]] || takes[${name%=}]=1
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
        [[ $name =~ ^[a-z][a-z-]*$ ]] || die "unknown option '$1'; see --help"

        # The tools are asked only as far as is needed, since starting them all takes as long as a short job.
        while [[ -z ${owner[$name]-} ]]; do
            ((${#unasked[@]})) || die "unknown option '$1'; see --help"
            learn_options "${unasked[0]}"
            unasked=("${unasked[@]:1}")
        done

        value=()
        if [[ -n ${takes[$name]-} ]]; then
            (($# > 1)) || die "$1 needs a value"
            value=("$2") && shift
        fi
        shift
        [[ $name != over ]] || over+=("${value[@]}")
        case ${owner[$name]} in
        own) own[$name]=${value[0]-yes} ;;
        threads) threads=(--threads "${value[@]}") ;;
        *) append "${owner[$name]}" "--$name" "${value[@]}" ;;
        esac
    done
    output=${own[output]-}
    give_columns_to_directions
}

# loopgen and centers both take --columns. It is for the table of --dirs, unless the loop comes from tables too.
give_columns_to_directions() {
    local i
    has_option centers --dirs || return 0
    [[ ! ${words[0]-} =~ ^(fourier|samples|segments|vertices|tangents|snapshot)$ ]] || return 0
    for i in "${!loopgen[@]}"; do
        [[ ${loopgen[i]} == --columns ]] || continue
        centers+=("${loopgen[@]:i:2}")
        loopgen=("${loopgen[@]:0:i}" "${loopgen[@]:i+2}")
        return
    done
}

append() {
    local -n list=$1
    list+=("${@:2}")
}

# Sets $loop_file, from a kind of loop with its options, a loop file, or standard input. A file keeps its own name,
# for messages.
make_loop() {
    loop_file=$scratch/loop
    if ((${#words[@]} == 0)) && [[ -t 0 ]]; then
        usage >&2 && exit 2
    elif [[ ${words[0]-} =~ ^[a-z]+$ ]] && [[ ! -e ${words[0]} || -d ${words[0]} || ${#words[@]} -gt 1 ]]; then
        loopgen "${loopgen[@]}" -o "$loop_file" -- "${words[@]}"
    elif [[ ${words[0]-} =~ ^[a-z]+$ && ${#loopgen[@]} -gt 0 ]] && grep -q -E "^  ([a-z]+, )?${words[0]}[ ,]" <<<"$(loopgen --help)"; then
        loopgen "${loopgen[@]}" -o "$loop_file" -- "${words[@]}"
    elif ((${#loopgen[@]} > 0 || ${#words[@]} > 1)); then
        loopgen "${loopgen[@]}" -o "$loop_file" -- file "${words[@]}"
    else
        loop_file=${words[0]--}
    fi
}

# True if the array named holds one of these options.
has_option() {
    local -n options=$1
    local word
    for word in "${options[@]}"; do [[ " ${*:2} " != *" $word "* ]] || return 0; done
    return 1
}

# Tells centers that only the total of all modes will be taken, unless a method is to be tried on the modes.
plan_for_total() {
    if has_option centers all && ! has_option centers --total-only && ! has_option integrate --method; then centers+=(--total-only); fi
}

# With --explain, centers describes the job, and nothing else runs.
explain_if_asked() {
    has_option centers --explain || return 0
    if has_option integrate --method && ! has_option integrate auto && ! has_option centers --each-mode --summed --band; then
        centers+=(--each-mode) # as integrate would have it
    fi
    centers "${centers[@]}" "${threads[@]}" -- "$loop_file"
    exit
}

# The loop's flux, from assemble with these options.
flux() {
    centers "${centers[@]}" "${threads[@]}" -- "$loop_file" |
        downstream integrate "${integrate[@]}" "${threads[@]}" |
        downstream assemble "${threads[@]}" "$@" ||
        first_failure "${PIPESTATUS[@]}"
}

flux_sums() {
    ! has_option skysum --total || plan_for_total
    explain_if_asked
    flux -o - | downstream skysum "${skysum[@]}" "${threads[@]}" -o "${output:--}" || first_failure "${PIPESTATUS[@]}"
}

# shellcheck shell=bash
# Bash completion for loopbeam. It reads the commands, options, kinds and methods from --help.

# The names listed under the headings that match $1, in the help of the command that follows.
_loopbeam_listed() {
    "${@:2}" --help 2>/dev/null | sed -n -E "/^($1).*:\$/,/^\$/{s/^  ([a-z-]+)(, ([a-z]+))? .*/\\1 \\3/p}"
}

_loopbeam() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} choices='' stage stages=()
    case $command in
    beam | spectrum | total | shards | scan | ensemble)
        stages=(loopgen centers integrate)
        [[ $command != beam && $command != shards ]] || stages+=(assemble)
        [[ $command == beam || $command == scan || $command == ensemble ]] || stages+=(skysum)
        ;;
    esac
    if ((COMP_CWORD == 1)); then
        choices="$(_loopbeam_listed 'Tools|Helpers|Whole jobs' "$program") path --help --version"
    elif [[ $previous == --method ]]; then
        choices=$(_loopbeam_listed Methods "$program" integrate)
    elif [[ $word == -* ]]; then
        for stage in "$command" "${stages[@]}"; do choices+=" $(_loopbeam_listed Options "$program" "$stage")"; done
    elif ((COMP_CWORD == 2)) && [[ $command == loopgen || ${#stages[@]} -gt 0 ]]; then
        choices=$(_loopbeam_listed Kinds "$program" loopgen)
        [[ $command == loopgen ]] || compopt -o filenames 2>/dev/null
    fi
    mapfile -t COMPREPLY < <(
        compgen -W "$choices" -- "$word" | sort -u
        ((COMP_CWORD != 2 || ${#stages[@]} == 0)) || compgen -f -- "$word"
    )
}

complete -o default -F _loopbeam loopbeam

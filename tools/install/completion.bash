# Bash completion for muxc, muxq and muxcheck. Flags, kinds and questions come from --help.

# The first column of the table that is not of flags, as in "  obj, c, header   an evaluator".
_mux_table() {
    sed -n 's/^  \([a-z]\)/\1/p' <<<"$1" | sed 's/  .*//; s/ [A-Z].*//; s/,/ /g'
}

_mux() {
    local word=$2 before=$3 help value words
    help=$("$1" --help 2>/dev/null) || return
    if [[ $word == = ]]; then
        word=
    elif [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    if [[ $before =~ ^-[-a-zA-Z0-9]+$ ]]; then
        value=$(sed -En "s/^ +(-., )?$before(, --[-a-z]+)? ([^ ]+)( .*|$)/\\3/p" <<<"$help")
    fi
    case $value in
    KIND) words=$(_mux_table "$help") ;;
    FORMAT) words='xml html json jsonl' ;;
    *\|*) words=${value//|/ } ;;
    '')
        if [[ $word == -* ]]; then
            words=$(sed -En 's/^ +(-., )?(--[-a-z0-9]+).*/\2/p' <<<"$help")
        elif [[ $COMP_CWORD == 1 && $help == *QUESTION* ]]; then
            words=$(_mux_table "$help")
        fi
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _mux muxc muxq muxcheck

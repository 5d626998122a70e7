# Bash completion for falc. Commands, options and the kinds of their values are read from --help.

# _falc_offer COMPGEN-OPTION...: adds what fits the word being typed.
_falc_offer() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "$word")
}

# Offers what the help calls DIR, FILE, PROBLEM.json, ...
_falc_offer_value() {
    case $1 in
    FORMAT) _falc_offer -W 'mat mtx npy csv' ;;
    WHAT) _falc_offer -W 'all summary' ;;
    TYPE) _falc_offer -W 'bp pcp spcp completion hankel' ;;
    DIR | RESULT | FILE | DATA | PROBLEM.json)
        compopt -o filenames 2>/dev/null
        case $1 in
        DIR | RESULT) _falc_offer -d ;;
        PROBLEM.json) _falc_offer -d && _falc_offer -f -X '!*.[jJ][sS][oO][nN]' ;;
        *) _falc_offer -f ;;
        esac
        ;;
    esac
}

_falc() {
    local program=${1/#\~/$HOME} word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]}
    local help value
    COMPREPLY=()
    # Bash splits --format=mtx into three words.
    [[ $word == = ]] && word=
    [[ $option == = ]] && option=${COMP_WORDS[COMP_CWORD - 2]}

    if ((COMP_CWORD == 1)); then
        help=$("$program" --help 2>/dev/null)
    else
        help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null)
    fi
    value=$(sed -nE 's/^(  (-.), |      )(--[a-z-]+) ([A-Z]+).*/\4 \2 \3/p' <<<"$help" |
        awk -v typed="$option" '$2 == typed || $NF == typed { print $1 }')

    if [[ $option == --schedule ]]; then
        _falc_offer -W 'auto paper'
    elif [[ $option == --method ]]; then
        _falc_offer -W 'auto falc'
    elif [[ $value ]]; then
        _falc_offer_value "$value"
    elif [[ $word == -* ]]; then
        _falc_offer -W "$(sed -nE 's/^(  -., |      )(--[a-z-]+).*/\2/p' <<<"$help")"
    elif ((COMP_CWORD == 1)); then
        _falc_offer -W "$(sed -nE '/^Commands:/,/^$/s/^  ([a-z]+) .*/\1/p' <<<"$help")"
    elif [[ ${COMP_WORDS[1]} == apply ]] && ((COMP_CWORD > 2)); then
        _falc_offer_value DATA
    else
        _falc_offer_value "$(sed -nE '1s/^Usage: falc [a-z]+ ([A-Z]+(\.json)?).*/\1/p' <<<"$help")"
    fi
}

complete -F _falc falc

# Bash completion for lambert. It asks the program, so it knows every command, option and plugin.

_lambert() {
  local word=${COMP_WORDS[COMP_CWORD]} lambert=${COMP_WORDS[0]} path=() choices
  ((COMP_CWORD > 1)) && path=("${COMP_WORDS[1]}")
  [[ ${path[0]-} == plugins ]] && ((COMP_CWORD > 2)) && path+=("${COMP_WORDS[2]}")

  if [[ $word == -* ]]; then
    choices=$("$lambert" "${path[@]}" --help 2>/dev/null | grep -oE '^ +(-[a-z],)?--[a-z]+' | grep -oE -- '--[a-z]+')
  elif [[ ${path[*]} == "plugins show" ]]; then
    choices=$("$lambert" plugins list 2>/dev/null | cut -d' ' -f1)
  elif [[ ${path[*]} == "plugins new" ]] && ((COMP_CWORD == 3)); then
    choices="sensor spectrometer daq axis light reader analysis python_sensor python_spectrometer python_axis python_light"
  else
    choices=$("$lambert" "${path[@]}" --help 2>/dev/null | sed -nE '/^Subcommands:/,/^$/s/^  ([a-z]+).*/\1/p')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _lambert lambert

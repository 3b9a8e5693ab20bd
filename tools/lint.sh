#!/usr/bin/env bash
# Checks the layout and lints all C, C++, shell and Python code. A warning is a failure.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

scratch=$(mktemp -d)
export scratch
trap 'rm -rf "$scratch"' EXIT

files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

# tidy FILE...: most of clang-tidy's time goes on system headers, so files of one folder share a
# pass. If their private names clash, each half gets its own.
tidy() {
  local file others findings half=$(($# / 2)) status=0
  others=$(mktemp -p "$scratch")
  for file in "${@:2}"; do
    echo "#include \"$PWD/$file\"  // NOLINT(bugprone-suspicious-include)"
  done >"$others"
  findings=$(clang-tidy-16 -p build/release --quiet --extra-arg=-w \
    --extra-arg="-include$others" "$1" 2>&1) && return
  if (($# == 1)) || [[ $findings != *clang-diagnostic-error* ]]; then
    printf '%s\n' "$findings"
    return 1
  fi
  tidy "${@:1:half}" || status=1
  tidy "${@:half+1}" || status=1
  return $status
}
export -f tidy

failed=()
stage() {
  say "$1"
  "${@:2}" || failed+=("$1")
}

check_layout() { files '*.h' '*.c' '*.cpp' | xargs -0r clang-format --dry-run --Werror; }
check_shell() { files '*.sh' .ci/run | xargs -0r shellcheck --external-sources; }
check_python() { files '*.py' | xargs -0r flake8; }

# A folder at a time, since scripts in different folders may share a name.
check_python_types() {
  files '*.py' ':!tests' | xargs -0r dirname -z | sort -zu |
    xargs -0rn1 mypy --no-error-summary
}

# A line for each batch: up to twelve files of one folder and language.
batches() {
  files '*.c' '*.cpp' | tr '\0' '\n' | awk '
    { group = $0; sub("[^/]*[.]", "", group)
      index_in_group = seen[group]++
      batch = group int(index_in_group / 12)
      lines[batch] = lines[batch] " " $0 }
    END { for (batch in lines) print lines[batch] }'
}

check_code() { batches | xargs -rL1 -P "$(nproc)" bash -c 'tidy "$@"' tidy; }

install_packages "${build_packages[@]}" "${lint_packages[@]}"
configure release

stage clang-format check_layout
stage shellcheck check_shell
stage flake8 check_python
stage mypy check_python_types
stage clang-tidy check_code

if ((${#failed[@]} > 0)); then
  say "Failed: ${failed[*]}"
  exit 1
fi
say "No findings"

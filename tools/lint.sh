#!/usr/bin/env bash
# Checks the layout and lints all C, C++, shell and Python code. A warning is a failure.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

# tidy FILE: silent unless it finds something, and then all in one piece.
tidy() {
  local findings
  findings=$(clang-tidy-16 -p build/release --quiet "$1" 2>&1) && return
  printf '%s\n' "$findings"
  return 1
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
  files '*.py' | xargs -0r dirname -z | sort -zu | xargs -0rn1 mypy --no-error-summary
}

# shellcheck disable=SC2016  # the inner shell expands $1
check_code() { files '*.c' '*.cpp' | xargs -0rn1 -P "$(nproc)" bash -c 'tidy "$1"' tidy; }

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

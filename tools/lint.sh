#!/usr/bin/env bash
# Checks the layout and lints all C, C++, shell and Python code. A warning is a failure.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

scratch=$(mktemp -d)
export scratch clang_tidy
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
  findings=$("$clang_tidy" -p build/lint --quiet --extra-arg=-w \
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

check_layout() { files '*.h' '*.c' '*.cpp' ':!tests/cc/corpus' | xargs -0r clang-format --dry-run --Werror; }
check_folders() { files '*.h' '*.c' '*.cpp' | xargs -0r tools/lint/folder_cycles.py; }
check_shell() { files '*.sh' .ci/run | xargs -0r shellcheck --external-sources; }
check_python() { files '*.py' | xargs -0r flake8; }

# A folder at a time, since scripts in different folders may share a name.
check_python_types() {
  files '*.py' ':!tests' | xargs -0r dirname -z | sort -zu |
    xargs -0rn1 mypy --no-error-summary
}

# A line for each batch, which is the files of one folder and language. The longest come first, so
# that the cores finish together. Programs for `quintet compile` are not part of the build.
batches() {
  files '*.c' '*.cpp' ':!tests/cc' ':!examples/pcf2' ':!tools/cc/share' | tr '\0' '\n' | awk '
    { batch = $0; sub("[^/]*[.]", "", batch); lines[batch] = lines[batch] " " $0; ++count[batch] }
    END { for (batch in lines) print count[batch] lines[batch] }' | sort -rn | cut -d' ' -f2-
}

check_code() { batches | xargs -rL1 -P "$(nproc)" bash -c 'tidy "$@"' tidy; }

# The compiler ships these as source, so the build has no command for them.
check_shipped_code() {
  files 'tools/cc/share/*.c' |
    xargs -0rI{} "$clang_tidy" --quiet {} -- -std=gnu17 -w -Itools/cc/share
}

install_packages "${build_packages[@]}" "${lint_packages[@]}"
configure lint

stage clang-format check_layout
stage "folder cycles" check_folders
stage shellcheck check_shell
stage flake8 check_python
stage mypy check_python_types
stage clang-tidy check_code
stage "clang-tidy on shipped C" check_shipped_code

if ((${#failed[@]} > 0)); then
  say "Failed: ${failed[*]}"
  exit 1
fi
say "No findings"

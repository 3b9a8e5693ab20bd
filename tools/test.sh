#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

usage() {
  cat <<'END'
Usage: tools/test.sh [--asan | --aarch64] [CTEST OPTIONS]

  --asan     build with AddressSanitizer and UndefinedBehaviorSanitizer
  --aarch64  cross-compile, and run the tests under qemu

Example: tools/test.sh --asan -R ksasm
END
}

preset=release
packages=("${build_packages[@]}" "${test_packages[@]}")
case ${1-} in
  -h | --help)
    usage
    exit
    ;;
  --asan)
    preset=asan
    packages+=("${sanitizer_packages[@]}")
    shift
    ;;
  --aarch64)
    [[ $(uname -m) == aarch64 ]] || preset=aarch64
    shift
    ;;
esac

install_packages "${packages[@]}"
[[ $preset != aarch64 ]] || install_aarch64_packages
build "$preset"
say "Testing build/$preset"
ctest --preset "$preset" --parallel "$(nproc)" "$@"

#!/usr/bin/env bash
# Runs the tests that use many threads under ThreadSanitizer.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages "${build_packages[@]}" "${sanitizer_packages[@]}"
build tsan capi_test quintet
# The sanitizer cannot cope with the wide address randomisation of recent kernels.
fixed_addresses=(setarch --addr-no-randomize)
"${fixed_addresses[@]}" true 2>/dev/null || fixed_addresses=()
"${fixed_addresses[@]}" ctest --preset tsan --tests-regex '^(capi|batch)$'

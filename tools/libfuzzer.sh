#!/usr/bin/env bash
# Fuzzes each way in for outside bytes, one target after another.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

usage() {
  cat <<'END'
Usage: tools/libfuzzer.sh [--no-build] [SECONDS [TARGET...]]

Runs each target, or those named, for SECONDS (default 300) under ASan and UBSan, at low priority.
Corpora, logs and findings stay in build/fuzz/work/TARGET. The exit code is 1 after any finding.

Example: tools/libfuzzer.sh 60 ksasm_macros pcf2
END
}

fuzzer=build/fuzz/quintet_fuzzer
case ${1:-} in
  --no-build) shift ;;
  -h | --help) usage; exit ;;
  *[!0-9]*) usage >&2; exit 2 ;;
  *)
    install_packages "${build_packages[@]}" "${sanitizer_packages[@]}"
    build fuzz quintet_fuzzer
    ;;
esac
seconds=${1:-300}
targets=("${@:2}")
((${#targets[@]} > 0)) || mapfile -t targets < <("$fuzzer")

status=0
TIMEFORMAT='%0R %0U %0S'
printf '%-18s %8s %8s %10s %7s\n' target seconds cpu inputs edges
for target in "${targets[@]}"; do
  work=build/fuzz/work/$target
  mkdir -p "$work/corpus"
  verdict=
  { time nice -n 19 "$fuzzer" --target="$target" --seed-into="$work/corpus" "$work/corpus" \
    -artifact_prefix="$work/" -max_total_time="$seconds" -max_len=4096 -timeout=20 \
    -rss_limit_mb=2048 -print_final_stats=1 >"$work/log" 2>&1; } 2>"$work/time" ||
    { status=1 verdict="FAILED: see $work/log"; }
  read -r wall user system <"$work/time"
  inputs=$(sed -n 's/^stat::number_of_executed_units: *//p' "$work/log")
  edges=$(sed -n 's/^#.* cov: \([0-9]*\).*/\1/p' "$work/log" | tail -1)
  printf '%-18s %8d %8d %10d %7d %s\n' "$target" "$wall" $((user + system)) "${inputs:-0}" \
    "${edges:-0}" "$verdict"
done
exit "$status"

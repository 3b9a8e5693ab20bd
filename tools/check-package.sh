#!/usr/bin/env bash
# Installs and packages the release build, and builds a C host outside the checkout in each way
# that the documentation offers. Nothing is installed on the system.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
prefix=$scratch/prefix

# quietly COMMAND...: shows the output only of a failure.
quietly() {
  "$@" >"$scratch/log" 2>&1 && return
  cat "$scratch/log"
  return 1
}

# expect TEXT COMMAND...: the command succeeds and prints the text.
expect() {
  quietly "${@:2}"
  grep -qF -- "$1" "$scratch/log" && return
  cat "$scratch/log"
  say "Expected '$1' from: ${*:2}"
  return 1
}

check_host() { expect 'gcd(1071, 462) = 21' "$@"; }

check_program() {
  expect 'the v7 image has' "$1/bin/quintet" run "$1/share/doc/quintet/examples/dsg/connector.dsg"
}

# build_with_cmake NAME TARGET LINE...: builds and runs a host whose project gets quintet by LINEs.
build_with_cmake() {
  mkdir "$1"
  cp host.c "$1"
  printf '%s\n' 'cmake_minimum_required(VERSION 3.25)' 'project(consumer C)' "${@:3}" \
    'add_executable(host host.c)' "target_link_libraries(host $2)" 'enable_testing()' \
    >"$1/CMakeLists.txt"
  quietly cmake -S "$1" -B "$1/build" -G Ninja -DCMAKE_PREFIX_PATH="$prefix"
  quietly cmake --build "$1/build"
  check_host "$1/build/host"
}

completions() {
  COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
  # shellcheck disable=SC1091  # made by the build
  source "$prefix/share/bash-completion/completions/quintet"
  _quintet quintet "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
  echo "${COMPREPLY[*]}"
}

install_packages "${build_packages[@]}" git groff-base
build release packaging/all runtime/capi/all tools/all
cp examples/embedding/host.c "$scratch"
cd "$scratch"

say "cmake --install"
quietly cmake --install "$checkout/build/release" --prefix "$prefix"
check_program "$prefix"
expect --resume groff -man -Tascii -P-cbou "$prefix/share/man/man1/quintet.1"
expect batch completions quintet ba
expect --layout completions quintet run --lay
expect 'v7 v6' completions quintet run --layout ''

say "find_package"
quietly cmake -S "$prefix/share/doc/quintet/examples/embedding" -B shared -G Ninja \
  -DCMAKE_PREFIX_PATH="$prefix"
quietly cmake --build shared
check_host shared/host
build_with_cmake static quintet::static 'find_package(quintet 0.1 REQUIRED)'

say "pkg-config"
PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name quintet.pc)")
export PKG_CONFIG_PATH
libraries=$(pkg-config --variable=libdir quintet)
read -ra flags < <(pkg-config --cflags --libs quintet)
cc -std=c99 -pedantic -Wall -Wextra -Werror host.c "${flags[@]}" -o host
check_host env LD_LIBRARY_PATH="$libraries" ./host
read -ra flags < <(pkg-config --static --cflags --libs quintet)
cc host.c "${flags[@]/#-lquintet/-l:libquintet.a}" -o host
check_host ./host

say "Debian package"
quietly cpack --config "$checkout/build/release/CPackConfig.cmake" -B packages
expect libmimalloc dpkg-deb --field packages/quintet_*.deb Depends
if grep -q mpi "$scratch/log"; then
  say "The main package depends on MPI"
  exit 1
fi
dpkg-deb --extract packages/quintet_*.deb unpacked
check_program unpacked/usr
libraries=$(dirname "$(find "$PWD/unpacked" -name libquintet.so)")
cc host.c -Iunpacked/usr/include -L"$libraries" -lquintet -o host
check_host env LD_LIBRARY_PATH="$libraries" ./host

say "FetchContent"
# A repository of the files as they are now, committed or not.
git init --quiet --initial-branch=main origin
git -C "$checkout" ls-files -z --cached --others --exclude-standard |
  tar -C "$checkout" --null --ignore-failed-read -cT - | tar -xC origin
git -C origin add --all
git -C origin -c user.name=check -c user.email= commit --quiet --message=snapshot
build_with_cmake fetched quintet::quintet 'include(FetchContent)' \
  "FetchContent_Declare(quintet GIT_REPOSITORY file://$scratch/origin GIT_TAG main)" \
  'FetchContent_MakeAvailable(quintet)'
expect 'Total Tests: 0' ctest --test-dir fetched/build --show-only

say "The package works"

#!/usr/bin/env bash
# Installs and packages the release build, and runs a C host and the Python package outside the
# checkout in each way that the documentation offers. Nothing is installed on the system.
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

# expect_no TEXT COMMAND...: the command succeeds and does not print the text.
expect_no() {
  quietly "${@:2}"
  grep -F -- "$1" "$scratch/log" || return 0
  say "Did not expect '$1' from: ${*:2}"
  return 1
}

fails() { ! "$@"; }

check_host() { expect 'gcd(1071, 462) = 21' "$@"; }

# check_compiler PREFIX: the compiler finds its header and harness there.
check_compiler() {
  local source=$1/share/doc/quintet/examples/pcf2/meeting.c
  quietly "$1/bin/quintet" compile "$source" -o meeting.pcf2
  expect 00000002 "$1/bin/quintet" run meeting.pcf2 --alice 5 --bob 6
  quietly "$1/bin/quintet" compile "$source" -o meeting --native
  expect 00000002 ./meeting --alice 5 --bob 6
}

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

# check_links FOLDER: each link in its pages leads to a file.
check_links() {
  local page link
  while IFS=: read -r page link; do
    [[ -e $(dirname "$page")/$link ]] && continue
    say "$page has a dead link to $link"
    return 1
  done < <(grep -rPo --include='*.md' '\]\((?!http)\K[^)# ]+(?=[)#])' "$1")
}

# check_pip SOURCE: installs it in a new environment, and runs a spec and a two-party circuit.
check_pip() {
  local examples=$prefix/share/doc/quintet/examples
  echo "pip install $1"
  python3 -m venv --clear environment
  quietly environment/bin/pip install --no-index "$1"
  expect "'status': 'ok'" environment/bin/python -Ic \
    "import quintet; print(quintet.run('$examples/dsg/connector.dsg', output='python.bin'))"
  quietly "$prefix/bin/quintet" run "$examples/dsg/connector.dsg" -o command.bin
  cmp python.bin command.bin
  rm python.bin
  expect 'Bob is the richer: True' environment/bin/python -I "$examples/python/millionaires.py"
}

completions() {
  COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
  # shellcheck disable=SC1091  # made by the build
  source "$prefix/share/bash-completion/completions/quintet"
  _quintet quintet "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
  echo "${COMPREPLY[*]}"
}

install_packages "${build_packages[@]}" "${packaging_packages[@]}"
build release packaging/all runtime/capi/all tools/all
cp examples/embedding/host.c "$scratch"
cd "$scratch"

say "cmake --install"
quietly cmake --install "$checkout/build/release" --prefix "$prefix"
check_program "$prefix"
check_compiler "$prefix"
check_links "$prefix/share/doc/quintet"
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
expect_no libquintet.so readelf --dynamic static/build/host

say "pkg-config"
PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name quintet.pc)")
export PKG_CONFIG_PATH
libraries=$(pkg-config --variable=libdir quintet)
read -ra flags < <(pkg-config --cflags --libs quintet)
cc -std=c99 -pedantic -Wall -Wextra -Werror host.c "${flags[@]}" -o host
expect libquintet.so readelf --dynamic host
check_host env LD_LIBRARY_PATH="$libraries" ./host
cc host.c "${flags[@]}" -Wl,-rpath,"$libraries" -o host
check_host ./host
read -ra flags < <(pkg-config --cflags --libs quintet-static)
cc host.c "${flags[@]}" -o host
check_host ./host
expect_no libquintet.so readelf --dynamic host

say "Debian package"
quietly cpack --config "$checkout/build/release/CPackConfig.cmake" -B packages
expect libmimalloc dpkg-deb --field packages/quintet_*.deb Depends
expect_no mpi dpkg-deb --field packages/quintet_*.deb Depends
expect_no llvm dpkg-deb --field packages/quintet_*.deb Depends
dpkg-deb --extract packages/quintet_*.deb unpacked
check_program unpacked/usr
expect libllvm dpkg-deb --field packages/quintet-cc_*.deb Depends
dpkg-deb --extract packages/quintet-cc_*.deb unpacked
check_compiler unpacked/usr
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

say "pip"
# pip builds in a new folder each time. With paths made relative, only the first build compiles.
mkdir temporary
export TMPDIR=$scratch/temporary CCACHE_BASEDIR=$scratch CCACHE_DIR=$scratch/ccache
export CMAKE_CXX_COMPILER_LAUNCHER=ccache CMAKE_ARGS=-DQUINTET_PRECOMPILE_HEADERS=OFF
check_pip ./origin
quietly environment/bin/pip wheel --no-index --wheel-dir wheels ./origin
check_pip wheels/quintet-*-cp311-abi3-linux_"$(uname -m)".whl
check_pip "git+file://$scratch/origin"
package=$(echo environment/lib/python*/site-packages/quintet)
test -f "$package/py.typed"
for archived in asmjit crypto fmt png ssl stdc++; do
  expect_no "[lib$archived" readelf --dynamic "$package/libquintet_python.so"
done
quietly env PYTHONPATH=origin/python/backend python3 -Bc \
  'import quintet_backend; quintet_backend.build_sdist("wheels")'
expect cmake/Dependencies.cmake tar -tf wheels/quintet-*.tar.gz
expect_no /build/ tar -tf wheels/quintet-*.tar.gz

say "Dependencies that are missing or cannot work"
CMAKE_ARGS=-DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON \
  expect libfmt-dev fails environment/bin/pip install --no-index ./origin
expect ninja-build fails env PATH="$scratch/environment/bin" pip install --no-index ./origin
mkdir -p newer/asmjit/core
echo '#define ASMJIT_LIBRARY_VERSION ASMJIT_LIBRARY_MAKE_VERSION(1, 18, 0)' \
  >newer/asmjit/core/api-config.h
printf '%s\n' 'add_library(asmjit::asmjit INTERFACE IMPORTED)' \
  "target_include_directories(asmjit::asmjit INTERFACE $scratch/newer)" >newer/asmjit-config.cmake
expect 'asmjit 1.9 to 1.17: this system has 1.18' \
  fails cmake -S origin -B newer/build -G Ninja -Dasmjit_DIR="$scratch/newer"

say "The package works"

# shellcheck shell=bash
# Sourced by the other scripts: installs missing Debian packages and builds presets.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Debian 12's default, version 14, cannot read all of its C++ library.
clang_tidy=clang-tidy
if grep -qsx VERSION_CODENAME=bookworm /etc/os-release; then clang_tidy=clang-tidy-16; fi

# shellcheck disable=SC2034  # the scripts that source this one use the lists
{
  build_packages=(
    g++ cmake ninja-build pkg-config python3 python3-dev dpkg-dev file
    libasmjit-dev libmimalloc-dev libsleef-dev libfmt-dev libssl-dev libzstd-dev libpng-dev
    libcli11-dev nlohmann-json3-dev libsqlite3-dev libopenmpi-dev openmpi-bin
    clang llvm-dev libgtest-dev libgmock-dev libbenchmark-dev time
  )
  test_packages=(python3-numpy valgrind)
  packaging_packages=(ccache git groff-base python3-venv)
  sanitizer_packages=(clang libclang-rt-dev llvm)
  lint_packages=(git clang-format "$clang_tidy" shellcheck flake8 mypy)
}

say() { printf '\n== %s\n' "$*"; }

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

is_installed() {
  local names=("$1") states
  [[ $1 == *:* ]] || names=("$1:$(dpkg --print-architecture)" "$1:all")
  states=$(dpkg-query --show --showformat='<${db:Status-Status}>' "${names[@]}" 2>/dev/null) || true
  [[ $states == *'<installed>'* ]]
}

install_packages() {
  if ! command -v apt-get >/dev/null; then
    say "There is no apt here. docs/install.md names Fedora's packages; these are Debian's:"
    printf '  %s\n' "$@"
    return
  fi
  local package missing=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  say "Installing ${missing[*]}"
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "That needs root, and there is no sudo. Install them as root, then run this again." >&2
    return 1
  fi
  [[ ${missing[*]} != *:arm64* ]] || as_root dpkg --add-architecture arm64
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --yes --no-remove --no-install-recommends "${missing[@]}"
}

# After the build packages, since the C++ library must be the version of their compiler.
install_aarch64_packages() {
  install_packages clang qemu-user binutils-aarch64-linux-gnu \
    "libstdc++-$(g++ -dumpversion)-dev-arm64-cross" \
    lib{asmjit,mimalloc,sleef,fmt,ssl,gtest,gmock,benchmark}-dev:arm64 libsqlite3-0:arm64
}

configure() {
  cmake --preset "$1" --log-level=WARNING >/dev/null
}

# build PRESET [TARGET...]
build() {
  local preset=$1
  shift
  say "Building build/$preset"
  configure "$preset"
  cmake --build --preset "$preset" --parallel "$(nproc)" ${1:+--target "$@"}
}

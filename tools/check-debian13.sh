#!/usr/bin/env bash
# Runs the README's commands on a bare Debian 13, which debootstrap makes in a folder.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

usage() {
  cat <<'END'
Usage: tools/check-debian13.sh FOLDER [COMMAND...]

Makes a minimal Debian 13 in FOLDER, copies the checkout into it, and there runs tools/demo.sh and
tools/test.sh, or else COMMAND. It needs root or sudo, and about 3 GB. A second run in the same
FOLDER rebuilds only what has changed. Nothing stays mounted, so `sudo rm -r FOLDER` cleans up.

Example: tools/check-debian13.sh /var/tmp/debian13
END
}

case ${1-} in
  -h | --help) usage; exit ;;
  '' | -*) usage >&2; exit 2 ;;
esac
root=$(cd "$OLDPWD" && realpath --canonicalize-missing "$1")
shift
# The mark is written last, so that a folder that is half made, or is not ours, is never entered.
mark=$root/.quintet-debian13

# The mounts are private to this command, and end with it.
inside() {
  say "Debian 13: $*"
  # shellcheck disable=SC2016  # the inner shell expands them
  as_root unshare --mount --pid --fork --kill-child \
    sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"; exec chroot "$0" "$@"' \
    "$root" env --ignore-environment --chdir=/quintet HOME=/root LANG=C.UTF-8 \
    PATH=/usr/sbin:/usr/bin ${http_proxy:+"http_proxy=$http_proxy"} "$@"
}

install_packages debootstrap debian-archive-keyring rsync
if [[ ! -f $mark ]]; then
  if [[ -e $root && -n $(ls -A "$root") ]]; then
    echo "$root is not empty, and is not a system that this script finished making." >&2
    exit 2
  fi
  say "Making Debian 13 in $root"
  as_root unshare --mount debootstrap --variant=minbase trixie "$root" >/dev/null
  as_root cp --dereference /etc/hosts "$root/etc/hosts"
  as_root touch "$mark"
fi

# By content, so that a file keeps its time unless it has changed.
as_root rsync --recursive --links --perms --checksum --delete --exclude=/.git --exclude=/build \
  --exclude=__pycache__ --exclude=.mypy_cache --exclude="/${root#"$PWD"/}" ./ "$root/quintet/"

if (($# > 0)); then
  inside "$@"
else
  inside tools/demo.sh
  inside tools/test.sh
fi

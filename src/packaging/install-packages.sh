#!/bin/sh
# Installs those of the given Debian packages that are missing. With none missing it needs neither
# root nor a network.
set -eu

give_up() {
    echo "$1" >&2
    exit 1
}

command -v apt-get >/dev/null ||
    give_up "This is not Debian or Ubuntu. Install what matches these, then omit 'deps': $*"

for package; do
    shift
    dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null |
        grep -qx installed || set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

if [ "$(id -u)" -eq 0 ]; then
    as_root=""
elif command -v sudo >/dev/null; then
    as_root="sudo"
else
    give_up "There is no sudo. As root, run: apt-get update && apt-get install $*"
fi

apt_get() {
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get --quiet --yes -o DPkg::Lock::Timeout=300 "$@"
}

echo "Installing $*"
# One broken source among several need not stop us: the installation shows whether it matters.
apt_get update || true
apt_get install --no-install-recommends "$@"

#!/usr/bin/env bash
# Builds FOLDER/bin/python: Debian's Python for 64-bit ARM, run by QEMU, with our dependencies.
#
#     scripts/build_arm_python.sh FOLDER
#
# It needs Debian 12 on x86-64. Packages are only unpacked into FOLDER, so it installs nothing on
# the machine, and needs neither root nor a kernel that can start ARM programs.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
version=3.11     # Debian 12's Python
cpu=neoverse-n1  # a common server core, which both QEMU and LLVM know

if [ $# != 1 ]; then
    echo "usage: $0 FOLDER" >&2
    exit 2
fi
if [ "$(dpkg --print-architecture 2> /dev/null)" != amd64 ]; then
    echo "error: emulating ARM needs Debian 12 on x86-64" >&2
    exit 2
fi
mkdir -p "$1"
folder=$(cd "$1" && pwd)

# apt-get with the machine's sources, but with a state of its own in which nothing is installed.
# So it downloads every library that a package needs.
arm_apt() {
    apt-get -qq \
        -o Dir::State::Lists="$folder/apt/lists" \
        -o Dir::State::status="$folder/apt/status" \
        -o Dir::Cache="$folder/apt/cache" \
        -o APT::Architecture=arm64 \
        -o APT::Architectures::=arm64 \
        -o APT::Architectures::=amd64 \
        -o Debug::NoLocking=1 \
        "$@"
}

unpack_python_and_qemu() {
    mkdir -p "$folder"/apt/{lists,cache/archives}/partial
    touch "$folder/apt/status"
    arm_apt update
    arm_apt install -y --download-only --no-install-recommends "python$version" libstdc++6 libgomp1
    for package in "$folder"/apt/cache/archives/*.deb; do
        dpkg --extract "$package" "$folder/root"
    done
    (cd "$folder/apt" && arm_apt download qemu-user-static:amd64)
    dpkg --extract "$folder"/apt/qemu-user-static_*.deb "$folder/qemu"
}

# The machine's own pip does this, since the emulated one would be slow.
unpack_wheels() {
    "$python" - "$checkout/pyproject.toml" > "$folder/requirements.txt" << 'END'
import sys, tomllib
with open(sys.argv[1], "rb") as file:
    print(*tomllib.load(file)["project"]["dependencies"], "hypothesis", "pytest", sep="\n")
END
    "$python" -m pip install -q --no-compile --only-binary :all: --python-version "$version" \
        --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
        --target "$folder/site" -r "$folder/requirements.txt"
}

write_launcher() {
    mkdir -p "$folder/bin"
    cat > "$folder/bin/python" << END
#!/bin/sh
export PYTHONHOME="$folder/root/usr" PYTHONPATH="$checkout:$folder/site" PYTHONNOUSERSITE=1
export NUMBA_CACHE_DIR="\${NUMBA_CACHE_DIR:-$folder/cache}"
# Under QEMU, LLVM would read the host's /proc/cpuinfo and compile for a generic processor.
export NUMBA_CPU_NAME=$cpu NUMBA_CPU_FEATURES=
# These describe the host.
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE LD_LIBRARY_PATH
# -0 makes this script sys.executable, so that a child Python is emulated too.
exec "$folder/qemu/usr/bin/qemu-aarch64-static" -cpu $cpu -L "$folder/root" \\
    -0 "$folder/bin/python" "$folder/root/usr/bin/python$version" "\$@"
END
    chmod +x "$folder/bin/python"
}

rm -rf "$folder"/{apt,root,qemu,site,bin/python}  # what an earlier build left
unpack_python_and_qemu
unpack_wheels
write_launcher

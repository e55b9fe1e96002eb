#!/usr/bin/env bash
# Installs scnd in Windows's Python under Wine, and runs tests/windows there.
#
#     scripts/under_wine.sh FOLDER [pytest's arguments]
#
# It needs wine, micromamba and GNU ld on x86-64 Linux. FOLDER keeps all that it sets up, about 2 GB.
set -euo pipefail

mkdir -p "$1"
folder=$(realpath "$1")
shift
cd "$(dirname "$0")/.."
python=$folder/python
venv="$folder/mon dépôt" # A space and accents, as in many users' home folders.

export WINEPREFIX=$folder/prefix WINEDEBUG=-all LC_ALL=C.UTF-8
export WINEDLLOVERRIDES="mscoree,mshtml=;ucrtbase=n,b;winedbg.exe=d"
export WINEPATH="Z:$python;Z:$python/Library/bin"
unset PYTHONPATH
trap 'wineserver --kill || true' EXIT # Only the server of this prefix.

# Python cannot start under Wine with a file as its output, so it gets pipes.
windows() { true | wine "$@" 2>&1 | cat; }

if [ ! -e "$folder/ready" ]; then
    CONDA_OVERRIDE_WIN=10 micromamba create --yes --quiet --prefix "$python" --platform win-64 \
        --override-channels --channel conda-forge python=3.11 # Later ones call what Wine 8 lacks.
    wineboot --init
    windows winecfg -v win10
    # Extensions written in Rust need this library of Windows 10, which Wine 8 does not have.
    printf 'LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$folder/random.def"
    ld -m i386pep --shared --entry 0 "$folder/random.def" -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
    windows "$python/python.exe" -m venv "Z:$venv"
    touch "$folder/ready"
fi

windows "$venv/Scripts/python.exe" -m pip install --quiet --no-compile '.[test]'
windows "$venv/Scripts/pytest.exe" -p no:cacheprovider tests/windows "$@"

# Sourced by the other scripts: `prepare EXTRAS` makes .venv in the checkout and installs the project into it.
root="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"
venv="$root/.venv"
locked="$root/requirements/locked.txt"

find_python() {
    for candidate in "${PYTHON:-python3}" python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "faultbridge needs Python 3.11 or later" >&2
    return 2
}

pip_install() {
    if ! "$venv/bin/python" -m pip install --disable-pip-version-check -c "$locked" "$@" >"$venv/install.log" 2>&1; then
        tail -n 20 "$venv/install.log" >&2
        exit 2
    fi
}

prepare() {
    # The stamp says what was installed, and where: a change of either installs again.
    local stamp="$venv/installed-${1:-base}" wanted
    wanted="$root $(<"$root/pyproject.toml") $(<"$locked")"
    [[ -f "$stamp" && "$(<"$stamp")" == "$wanted" ]] && return
    echo "Installing faultbridge into $venv (once) ..." >&2
    if [[ ! -x "$venv/bin/pip" ]]; then
        local python
        python="$(find_python)"
        "$python" -m venv "$venv" >&2
    fi
    pip_install hatchling editables # the build tools first, so that their versions are the locked ones too
    pip_install --no-build-isolation -e "$root${1:+[$1]}"
    "$venv/bin/python" -m compileall -q "$root/src" >&2 # also where Python is told to write no bytecode
    printf '%s' "$wanted" >"$stamp"
    printf '%s' "$wanted" >"$venv/installed-base"
}

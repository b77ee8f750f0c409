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

# uv installs the tests' many packages in a third of pip's time. Only pip knows pip's settings, so it is the fallback.
quick_install() {
    pip_install uv
    if "$venv/bin/uv" pip install --python "$venv/bin/python" -c "$locked" "$@" >"$venv/install.log" 2>&1; then
        "$venv/bin/python" -m compileall -q -j 0 -x '/tests?/' "$venv/lib" >>"$venv/install.log" || true
    else
        pip_install "$@"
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
    if [[ "${1:-}" == test ]]; then
        quick_install --no-build-isolation -e "$root[test]"
    else
        pip_install --no-build-isolation -e "$root${1:+[$1]}"
    fi
    "$venv/bin/python" -m compileall -q "$root/src" >&2 # also where Python is told to write no bytecode
    printf '%s' "$wanted" >"$stamp"
    printf '%s' "$wanted" >"$venv/installed-base"
}

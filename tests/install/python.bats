#!/usr/bin/env bats
# The Python package, installed by pip and used outside the checkout. Debian's packages stand in for
# an index.

load ../cli/helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    unset PYTHONPATH
    export PIP_NO_INDEX=1 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
    "$PYTHON" -m venv --without-pip --system-site-packages env
}

pip() {
    exits 0 env/bin/python -m pip "$@" --no-build-isolation
}

# With the program on the PATH alone.
package_works() {
    exits 0 env -u FALC env/bin/python -c 'import falc, numpy, pathlib, sys
package = pathlib.Path(falc.__file__).parent
assert package.is_relative_to(sys.prefix) and (package / "py.typed").exists()
result = falc.solve({"type": "bp", "A": numpy.array([[1, 0, 1], [0, 1, 1]]), "b": [2, 2]})
assert numpy.allclose(result["x"], [0, 0, 2], atol=1e-3)'
}

@test "pip installs it from a wheel" {
    cp -r "$ROOT/src/clients/python" source
    pip wheel --no-deps --wheel-dir wheels ./source
    rm -r source
    pip install wheels/falc-*-py3-none-any.whl
    package_works
}

@test "pip installs it from a git URL" {
    [ -e "$ROOT/.git" ] || skip "not a git checkout"
    pip install "git+file://$ROOT@$(git -C "$ROOT" rev-parse HEAD)#subdirectory=src/clients/python"
    package_works
}

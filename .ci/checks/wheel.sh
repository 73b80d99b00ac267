# The wheel, installed: the bindings, their types, the recipe for data sets, and the command.
scripts/install-tools.sh --pip maturin pytest 'json_repair==0.64.*' 'dask[bag]' pyarrow
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# With the binary given, the wheel's build does not compile it again. scripts/check-install.sh tries the other way.
GRAMEND_BINARY=$GRAMEND maturin build --quiet --profile dev --out "$scratch"
pip install --quiet --disable-pip-version-check --force-reinstall --no-deps "$scratch"/gramend-*-abi3-*.whl
cmp "$GRAMEND" .venv/bin/gramend

GRAMEND=$PWD/.venv/bin/gramend pytest --quiet -p no:cacheprovider tests/python
cp tests/python/typed_user.py "$scratch"
(cd "$scratch" && mypy --strict typed_user.py && python -m mypy.stubtest gramend._native)
pip uninstall --quiet --yes gramend

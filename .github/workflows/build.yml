# Builds the command and the Python package for each system, and tries both once.
name: build

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Rust and maturin
        run: |
          rustup toolchain install 1.95 --profile minimal
          rustup default 1.95
          pip install maturin
      - name: Build and try the command
        run: |
          cargo install --locked --path . --root dist
          dist/bin/bigc compress examples/ratings.csv --keep-order -o ratings.bigc
          dist/bin/bigc decompress ratings.bigc | cmp - examples/ratings.csv
      - name: Build and try the wheel
        run: |
          maturin build --release --out dist
          pip install dist/*.whl
          python -m bigc verify ratings.bigc
      - name: Build the sdist
        if: runner.os == 'Linux'
        run: maturin sdist --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: bigc-${{ runner.os }}-${{ runner.arch }}
          path: |
            dist/bin/*
            dist/*.whl
            dist/*.tar.gz

# NOT YET RUN. On a tag such as v0.2.0, builds the packages and attaches them to a draft release.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  debian:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install -y python3-venv dpkg-dev libcurl4-openssl-dev
      - run: scripts/package
      - uses: actions/upload-artifact@v4
        with: { name: linux, path: target/packages/* }

  wheel:
    strategy:
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: pipx run maturin build --release --out packages
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.os }}", path: packages/* }

  draft:
    needs: [debian, wheel]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { path: packages, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" packages/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}

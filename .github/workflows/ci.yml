name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # As root on Debian, the tests install the browsers and servers that they need.
    container:
      image: node:24-bookworm
      options: --init --shm-size 2g
    steps:
      - uses: actions/checkout@v4
        with:
          # The tests build the earlier releases from their commits.
          fetch-depth: 0
      - name: Let git trust the checkout
        run: git config --global --add safe.directory '*'
      - run: .ci/run

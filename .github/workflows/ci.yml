name: CI
on: [push, pull_request]
jobs:
  checks:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm # .ci/run installs Debian's solvers and Chromium.
    steps:
      - uses: actions/checkout@v4
      - run: bash .ci/run

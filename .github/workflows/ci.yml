name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  debian-12:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      image: debian:12
      # Some tests make namespaces and mounts, as GNOME's thumbnail sandbox does.
      options: --privileged
    steps:
      # Without Git, the checkout would be a download of the files alone.
      - name: Install Git
        run: apt-get update -qq && apt-get install -y -qq --no-install-recommends git ca-certificates
      - uses: actions/checkout@v4
      - name: Install micromamba
        uses: mamba-org/setup-micromamba@v2
      - name: Lint, build and test
        run: bash .ci/run
      - name: Keep the report on the golden images
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: golden-report
          path: build/report
          if-no-files-found: ignore

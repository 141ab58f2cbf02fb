name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    # The script installs Debian packages as root. The runner's own user is not root, and Ubuntu's Chromium is a snap.
    container:
      # This is the oldest supported Node. The script installs Node 24 by itself.
      image: node:20-bookworm
      # An init process reaps the children that Chromium leaves behind.
      options: --init --shm-size=1g
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      # The workspace belongs to the runner's user, so Git would refuse to read it as root.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

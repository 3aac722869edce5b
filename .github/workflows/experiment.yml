# Started by hand. Each artifact holds a results folder, which `arcbench report` can join with those of other runs.
name: Default experiment

on: workflow_dispatch

permissions:
  contents: read

jobs:
  experiment:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, ubuntu-24.04-arm]
    env:
      NAME: github-${{ matrix.system }}-${{ github.run_number }}-${{ github.run_attempt }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: python scripts/tasks.py experiments density --results "results/$NAME" --report "reports/$NAME"
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: ${{ env.NAME }}
          path: |
            results/${{ env.NAME }}
            reports/${{ env.NAME }}

"""What nbval leaves out when it compares a notebook's outputs with the stored ones."""

from lifebooks.workbook.markup import PROGRESS


def pytest_collectstart(collector):
    # A long step reports its progress as often as this machine's speed allows.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += (PROGRESS, "text/markdown")

"""Market quotes, and the cash flows that are valued on them."""

"""The one loop, the methods that it drives, and the C core behind them."""

"""The one loop, the methods that it drives, and the C core behind them."""

from pyaco._model import evaluator
from pyaco._solver import native

evaluator.plug_in(native)

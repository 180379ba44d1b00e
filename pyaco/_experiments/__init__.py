"""The thesis's experiments: its generator, its tuning and its comparisons."""

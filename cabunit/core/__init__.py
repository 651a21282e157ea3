"""The deterministic core: timed inputs in, frozen outputs out. No I/O, clock, chance or Qt."""

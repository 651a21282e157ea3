"""The checks of `cabunit doctor`."""

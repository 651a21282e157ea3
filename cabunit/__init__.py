"""The onboard unit of a train. Not certified: for training, simulation and research."""

__version__ = "0.1.0"

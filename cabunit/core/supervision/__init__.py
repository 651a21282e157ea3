"""Modes, targets, and the one monitor that supervises them all."""

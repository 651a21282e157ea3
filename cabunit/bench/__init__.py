"""Benchmarks. Each returns measured figures."""

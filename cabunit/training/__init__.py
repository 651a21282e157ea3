"""Scenarios, the desk, the debrief, and what `cabunit sim` plays."""

"""The trainer's desk without its windows, which are in `cabunit.qt.desk`."""

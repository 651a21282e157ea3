"""The trainer's desk: its windows, and what they show."""

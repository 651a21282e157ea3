"""Random closed-loop runs, judged against what really happened."""

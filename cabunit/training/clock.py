"""The time that the desk, the debrief and a scenario's outcomes all quote."""


def clock_text(t: float) -> str:
    minutes, seconds = divmod(int(t), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"

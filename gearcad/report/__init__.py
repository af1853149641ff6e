"""Results for people and for programs: the terminal summary, pictures and report.json."""

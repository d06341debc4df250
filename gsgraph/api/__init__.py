"""The questions that gsgraph answers. None of these functions touches a database.

They share three keyword arguments. `time_limit` is in seconds. `max_states` caps the states
explored (default: 5,000,000, fewer where states are wide). `progress` is called a few times a
second with a line about the work so far. At a limit, `solve` answers `unknown` and the others
raise `LimitReached`.
"""

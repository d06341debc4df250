"""What a solve leaves behind: its solution, its record, and their independent check."""

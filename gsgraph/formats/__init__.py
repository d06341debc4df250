"""Files and typed text, in and out."""

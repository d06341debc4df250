"""What every subject shares: instances, spaces, limits, files and workers. It knows no subject."""

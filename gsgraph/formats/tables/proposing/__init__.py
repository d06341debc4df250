"""Every guess about a table is made here, and only where no option says."""

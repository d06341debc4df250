"""`make bench`: gsgraph beside what a user would try instead."""

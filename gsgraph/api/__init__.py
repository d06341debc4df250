"""The functions of the library, and the classes of their results. None touches a database."""

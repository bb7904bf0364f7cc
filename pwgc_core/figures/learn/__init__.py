"""The figures of the lessons and the sandbox."""

"""The jobs that a user asks for, each a function that returns a result object."""

"""The `frolov` command: it parses, calls and prints. Commands import the library late."""

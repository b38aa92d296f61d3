"""The commands: options, messages and exit codes, and nothing else. Each imports what it runs only when it runs."""

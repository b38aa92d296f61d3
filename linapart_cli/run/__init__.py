"""Running a command over files: tasks, the workers that do them, and the outputs, journals and reports they fill."""

"""The way of one cell: its settings, its parsing, its algebra, its tasks, and all predictions of its cost."""

"""One module for each kind of run: its question, answers and evidence."""

"""The learners, side by side: the settings of each, and its memory for the compiled loop."""

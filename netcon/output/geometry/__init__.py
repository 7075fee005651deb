"""Where things go on a map or a chart, whatever then draws it."""

"""The mathematics: no printing, no files, no human language."""

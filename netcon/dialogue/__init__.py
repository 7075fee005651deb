"""Questions, answers, events and the engine that runs a script: no terminal, no mathematics."""

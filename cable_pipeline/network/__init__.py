"""The network as a graph, on plain arrays: how its feeders run, and who loses supply when a segment fails."""

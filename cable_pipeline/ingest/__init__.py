"""From files to text cells, to parsed values, to validated rows and rejects, to the history of all extracts."""

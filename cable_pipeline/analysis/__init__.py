"""The stages of the method. Each reads tables from the store, writes its own, and gives what it found amiss."""

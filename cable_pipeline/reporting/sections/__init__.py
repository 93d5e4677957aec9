"""The report's sections, in a module for each group of the lineage graph."""

"""DuckDB and the disk: the working store, the extract archive, and publishing."""

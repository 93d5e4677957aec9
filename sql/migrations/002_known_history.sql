-- What the extracts have told moves to the schema `known`, which the next run fills from the archive.
CREATE SCHEMA known;
DROP SCHEMA settled CASCADE;
DROP TABLE meta.folded;

-- No result of the earlier history may be published beside the new one.
DELETE FROM meta.stages;

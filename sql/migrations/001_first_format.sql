-- The working store's own bookkeeping. Every other table is replaced by the stage that owns it.
CREATE SCHEMA raw;
CREATE SCHEMA settled;
CREATE SCHEMA history;
CREATE SCHEMA quality;
CREATE SCHEMA core;
CREATE SCHEMA life;
CREATE SCHEMA results;
CREATE SCHEMA meta;

CREATE TABLE meta.format AS SELECT 0 AS version;

-- What each stage's tables were made from, so that results of different inputs are never published together.
CREATE TABLE meta.stages (stage VARCHAR NOT NULL, fingerprint VARCHAR NOT NULL);

-- Which extracts have been folded into the schemas `settled` and `history`.
CREATE TABLE meta.folded (schema_name VARCHAR NOT NULL, digest VARCHAR NOT NULL);

-- Small values that one stage leaves for another, as JSON.
CREATE TABLE meta.notes (name VARCHAR NOT NULL, value VARCHAR NOT NULL);

CREATE TABLE quality.warnings (
    stage VARCHAR NOT NULL, check_name VARCHAR NOT NULL, severity VARCHAR NOT NULL, message VARCHAR NOT NULL
);

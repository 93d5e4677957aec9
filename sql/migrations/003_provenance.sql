-- What each stage's tables were made from, as JSON (warehouse/provenance.py). A stage without a row runs again.
CREATE OR REPLACE TABLE meta.stages (stage VARCHAR NOT NULL, provenance VARCHAR NOT NULL);

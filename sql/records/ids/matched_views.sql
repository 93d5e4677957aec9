-- Each input that names segments, feeders or outages, with those ids as their owner spells them.
CREATE OR REPLACE VIEW core.matched_gis AS
SELECT own.* REPLACE (coalesce(segment.id, own.segment_id) AS segment_id)
FROM history.gis AS own
LEFT JOIN (FROM core.id_spellings WHERE source = 'gis') AS segment ON segment.spelling = own.segment_id;

CREATE OR REPLACE VIEW core.matched_raw_gis AS
SELECT own.* REPLACE (coalesce(segment.id, own.segment_id) AS segment_id)
FROM raw.gis AS own
LEFT JOIN (FROM core.id_spellings WHERE source = 'gis') AS segment ON segment.spelling = own.segment_id;

CREATE OR REPLACE VIEW core.matched_network AS
SELECT own.* REPLACE (coalesce(segment.id, own.segment_id) AS segment_id, coalesce(feeder.id, own.feeder_id) AS feeder_id)
FROM raw.network AS own
LEFT JOIN (FROM core.id_spellings WHERE source = 'network' AND column_name = 'segment_id') AS segment
    ON segment.spelling = own.segment_id
LEFT JOIN (FROM core.id_spellings WHERE source = 'network' AND column_name = 'feeder_id') AS feeder
    ON feeder.spelling = own.feeder_id;

CREATE OR REPLACE VIEW core.matched_outages AS
SELECT own.* REPLACE (coalesce(segment.id, own.segment_id) AS segment_id, coalesce(feeder.id, own.feeder_id) AS feeder_id)
FROM history.outages AS own
LEFT JOIN (FROM core.id_spellings WHERE source = 'outages' AND column_name = 'segment_id') AS segment
    ON segment.spelling = own.segment_id
LEFT JOIN (FROM core.id_spellings WHERE source = 'outages' AND column_name = 'feeder_id') AS feeder
    ON feeder.spelling = own.feeder_id;

CREATE OR REPLACE VIEW core.matched_diagnostics AS
SELECT own.* REPLACE (coalesce(segment.id, own.segment_id) AS segment_id)
FROM history.diagnostics AS own
LEFT JOIN (FROM core.id_spellings WHERE source = 'diagnostics') AS segment ON segment.spelling = own.segment_id;

CREATE OR REPLACE VIEW core.matched_evidence AS
SELECT own.* REPLACE (coalesce(outage.id, own.outage_id) AS outage_id)
FROM history.evidence AS own
LEFT JOIN (FROM core.id_spellings WHERE source = 'evidence') AS outage ON outage.spelling = own.outage_id;

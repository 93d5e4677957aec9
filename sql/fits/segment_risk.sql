SELECT risk.*, segment_id, cable_type FROM risk JOIN core.segments USING (segment_key) ORDER BY segment_key

FROM known.evidence

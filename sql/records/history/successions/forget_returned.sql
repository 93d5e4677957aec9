-- An id that is back in service was not succeeded after all. It has regained all that it had passed on.
DELETE FROM known.successions
WHERE NOT is_partial AND EXISTS (
    FROM known.register AS former
    JOIN segment_edits USING (segment_id)
    WHERE change IN ('returned', 'added') AND former.segment_id = successions.former_id
        AND superseded_on IS NULL AND coalesce(retired_on, vanished_on) IS NULL
        AND former.installed_on IS NOT DISTINCT FROM former_installed_on
)

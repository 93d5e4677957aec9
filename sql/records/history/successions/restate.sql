-- What the register states replaces what was known of that cable's end, and takes its place in the order of events.
UPDATE new_successions AS new
SET extract_number = (
    SELECT least(min(old.extract_number), new.extract_number)
    FROM known.successions AS old
    WHERE old.former_id = new.former_id AND old.former_installed_on IS NOT DISTINCT FROM new.former_installed_on
        AND NOT old.is_partial
)
WHERE NOT is_partial;

DELETE FROM known.successions AS old
WHERE NOT is_partial AND EXISTS (
    FROM new_successions AS new
    WHERE old.former_id = new.former_id AND old.former_installed_on IS NOT DISTINCT FROM new.former_installed_on
)

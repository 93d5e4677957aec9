-- Whether a change of install date, seen on some day, means new cable: it jumps over a year, to the last few years.
CREATE OR REPLACE TEMP MACRO starts_a_life(laid_before, laid_now, seen_on, years) AS
    laid_now - laid_before > 366 AND seen_on - laid_now <= 365.25 * years

-- From the rows of work_list.sql.
SELECT
    year AS "Year", segment_id AS "Segment", action AS "Action",
    nullif(test_kind, 'standard') AS "Kind of test", cable_type AS "Type",
    round(1000 * length_km) AS "Length (m)", round(age_years) AS "Age", past_failures AS "Past failures",
    round(customers) AS "Customers", year(tested_on) || ': ' || replace(degradation_found, 'none', 'nothing') AS "Latest test found",
    nullif(concat_ws(', ', if(is_forced, 'forced', NULL), circumstances, if(is_date_estimated, 'age estimated', NULL)), '') AS "Also",
    own_price AS "Cost", if(action = 'test', expected_follow_up, NULL) AS "Expected after test",
    net_benefit AS "Net benefit", share_worthwhile AS "Pays in draws, %", feeder_id AS "Feeder", project_id AS "Project"
FROM listed_jobs
ORDER BY year, net_benefit DESC, segment_id

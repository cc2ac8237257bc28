-- The depots to open, and what each serves and costs.
SELECT depot, count(*) AS towns, sum(loads_a_week) AS loads, any_value(most_loads) AS most_loads,
       any_value(rent) AS rent, round(sum(loads_a_week * cost_a_load)) AS haulage
FROM 'out/latest/integer_assignment.parquet'
JOIN 'routes.csv' USING (town, depot)
JOIN 'towns.csv' USING (town)
JOIN 'depots.csv' USING (depot)
GROUP BY depot
ORDER BY loads DESC;

-- The towns that are left to the carrier.
SELECT town, loads_a_week FROM 'towns.csv' ANTI JOIN 'out/latest/integer_assignment.parquet' USING (town) ORDER BY town;

-- The plan's weekly cost, and the proven least that any plan can cost.
SELECT round(integer_objective) AS cost, round(bound) AS no_plan_costs_less FROM 'out/certificate.json';

-- Makes the job's three tables. The towns are invented: put your own table in their place.
CREATE TABLE towns AS
SELECT stem || ending AS town,
       (n * 7919) % 201 AS east_km,
       (n * n * 31 + n * 17) % 151 AS north_km,
       2 + (n * 37) % 19 AS loads_a_week,
       CASE WHEN n % 7 = 0 THEN 2000 + (n * 53) % 11 * 300 END AS rent  -- null: no site for a depot
FROM (
    SELECT stem, ending, row_number() OVER (ORDER BY stem, ending) AS n
    FROM unnest(['Ash', 'Brad', 'Carl', 'Dun', 'Elm', 'Fern', 'Hal', 'King', 'Mar', 'Oak']) AS a(stem),
         unnest(['bridge', 'bury', 'by', 'dale', 'field', 'ford', 'ham', 'ley', 'mouth', 'ton', 'well', 'wick']) AS b(ending)
);

-- A carrier will take a small town's loads at a flat rate. Null: the town must have a depot.
COPY (
    SELECT town, loads_a_week, CASE WHEN loads_a_week <= 5 THEN 120 END AS carrier_a_load FROM towns ORDER BY town
) TO 'towns.csv';

COPY (
    SELECT town AS depot, rent, 150 + rent // 30 AS most_loads, (town = 'Ashham')::INT AS already_open
    FROM towns
    WHERE rent IS NOT NULL
    ORDER BY depot
) TO 'depots.csv';

-- A lorry costs 1.40 a kilometre, out and back, and goes no further than 70 km.
COPY (
    SELECT town, depot, (2 * 1.40 * km)::DECIMAL(8, 2) AS cost_a_load
    FROM (
        SELECT t.town, d.town AS depot, sqrt((t.east_km - d.east_km) ** 2 + (t.north_km - d.north_km) ** 2) AS km
        FROM towns t, towns d
        WHERE d.rent IS NOT NULL
    )
    WHERE km <= 70
    ORDER BY town, depot
) TO 'routes.csv';

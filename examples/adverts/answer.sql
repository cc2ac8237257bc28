-- What each campaign gets.
SELECT campaign, round(sum(value)) AS thousand_views, round(sum(value * clicks)) AS clicks,
       arg_max(audience, value) AS largest_audience
FROM 'out/latest/primal.parquet'
JOIN 'placements.csv' USING (audience, campaign)
GROUP BY campaign
ORDER BY clicks DESC;

-- The dual values are prices: the clicks that one more unit of each budget would bring.
SELECT campaign, round(value, 2) AS clicks_per_extra_unit
FROM 'out/latest/target_dual.parquet'
ORDER BY value DESC;

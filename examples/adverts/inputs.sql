-- Makes the job's three tables. The campaigns and audiences are invented: put your own tables in their place.
CREATE TABLE campaigns AS
SELECT campaign, n, 1500 + (n * 5) % 7 * 900 AS budget, 0.8 * budget AS promised_spend
FROM unnest(['bikes', 'broadband', 'coffee', 'holidays', 'insurance', 'mattresses', 'pet-food', 'trainers'])
     WITH ORDINALITY AS c(campaign, n);

CREATE TABLE audiences AS
SELECT audience, n, 80 + (n * 61) % 13 * 40 AS thousand_views
FROM (
    SELECT concat_ws('/', section, device, part) AS audience, row_number() OVER (ORDER BY section, device, part) AS n
    FROM unnest(['food', 'money', 'news', 'sport', 'travel']) AS s(section),
         unnest(['desktop', 'phone']) AS d(device),
         unnest(['morning', 'afternoon', 'evening']) AS p(part)
);

COPY (SELECT campaign, promised_spend, budget FROM campaigns ORDER BY campaign) TO 'campaigns.csv';

COPY (SELECT audience, thousand_views FROM audiences ORDER BY audience) TO 'audiences.csv';

-- A placement shows one campaign to one audience. Its price and clicks are for a thousand views.
COPY (
    SELECT audience, campaign,
           2 + (c.n * 13 + a.n * 7) % 9 * 0.5 AS price,
           3 + (c.n * a.n * 17 + a.n * 5) % 23 AS clicks
    FROM campaigns c, audiences a
    WHERE (c.n * 3 + a.n) % 5 < 3
    ORDER BY audience, campaign
) TO 'placements.csv';

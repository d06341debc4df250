// The runs that a text could mean, the better kind of match first: a name, the start of an id.
MATCH (r:GSGraph:Run)
USING SCAN r:Run
WHERE r.name = $text OR r.id STARTS WITH $text
RETURN r.id AS id, CASE $text WHEN r.name THEN 0 ELSE 1 END AS rank
ORDER BY rank, r.created DESC

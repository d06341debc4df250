// The runs that a text could mean, the best kind of match first: id, name, start of an id.
MATCH (r:GSGraph:Run)
USING SCAN r:Run
WHERE r.name = $text OR r.id STARTS WITH $text
RETURN r.id AS id, CASE $text WHEN r.id THEN 0 WHEN r.name THEN 1 ELSE 2 END AS rank
ORDER BY rank, r.created DESC

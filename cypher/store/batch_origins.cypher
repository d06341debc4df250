// The runs in which `batch` has answered a file.
MATCH (r:GSGraph:Run)
USING SCAN r:Run
WHERE r.origin IS NOT NULL AND r.answer <> 'unknown'
RETURN r.origin AS origin, r.id AS id

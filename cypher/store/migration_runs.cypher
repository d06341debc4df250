// The runs that an earlier version stored. A run gets `created_at` last, when all else is done.
MATCH (r:GSGraph:Run)
USING SCAN r:Run
WHERE r.created_at IS NULL
RETURN r.run AS id

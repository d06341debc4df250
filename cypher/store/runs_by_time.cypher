MATCH (r:Run)
USING INDEX r:Run(created_at)
WHERE r.created_at >= $since
WITH r ORDER BY r.created_at DESC

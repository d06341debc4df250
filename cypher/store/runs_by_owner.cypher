MATCH (r:Run {owner: $owner})
USING INDEX r:Run(owner, created_at)
WHERE r.created_at >= $since
WITH r ORDER BY r.owner DESC, r.created_at DESC

MATCH (r:Run {owner: $owner})
USING INDEX r:Run(owner, created_at)
WHERE r.created_at >= $since

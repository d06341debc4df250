// The list keeps the planner from reading all runs in order of time, and testing each for the tag.
MATCH (tag:GSGraphTag {name: $tags[0]})
USING INDEX tag:GSGraphTag(name)
UNWIND [(tag)<-[:TAGGED]-(tagged) | tagged] AS r
WITH r
WHERE r.created_at >= $since
WITH r ORDER BY r.created_at DESC

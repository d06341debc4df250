MATCH (tag:GSGraphTag {name: $tags[0]})<-[:TAGGED]-(r:Run)
USING INDEX tag:GSGraphTag(name)
WHERE r.created_at >= $since

// Remove the ties that no longer hold: all those of a withdrawn run, and those to a tag that was
// taken off. An instance or a tag goes with its last run.
UNWIND $runs AS id
MATCH (run:GSGraph {run: id, key: -1})-[tie:OF|TAGGED|DERIVED_FROM]-(other)
USING INDEX run:GSGraph(run, key)
WHERE NOT run:Run OR (other:GSGraphTag AND NOT other.name IN run.tags)
DELETE tie
WITH DISTINCT other
WHERE other:GSGraphInstance OR other:GSGraphTag
SET other.lock = true
REMOVE other.lock
WITH other
WHERE NOT (other)<-[:OF|TAGGED]-()
DETACH DELETE other

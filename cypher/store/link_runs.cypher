// Tie runs to their question, their tags, the run that they came from, and those that came from
// them. A backup may be restored in any order, so both directions are looked for.
UNWIND $runs AS id
MATCH (run:GSGraph:Run {run: id, key: -1})
USING INDEX run:GSGraph(run, key)
MERGE (instance:GSGraphInstance {fingerprint: run.fingerprint})
ON CREATE SET instance:Instance, instance.problem = run.problem, instance.n = run.n
MERGE (run)-[:OF]->(instance)
FOREACH (name IN run.tags |
  MERGE (tag:GSGraphTag {name: name})
  ON CREATE SET tag:Tag
  MERGE (run)-[:TAGGED]->(tag)
)
WITH run
CALL (run) {
  MATCH (parent:GSGraph:Run {run: run.derived_from, key: -1})
  USING INDEX parent:GSGraph(run, key)
  MERGE (run)-[:DERIVED_FROM]->(parent)
}
CALL (run) {
  MATCH (child:GSGraph:Run {derived_from: run.id})
  USING INDEX child:Run(derived_from)
  MERGE (child)-[:DERIVED_FROM]->(run)
}

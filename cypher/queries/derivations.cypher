// A run's family of what-ifs: its earliest stored ancestor, and all that was derived from that.
// @param run: the id of a run
MATCH (this:Run {id: $run})
USING INDEX this:Run(id)
MATCH (this)-[:DERIVED_FROM*0..]->(first:GSGraph)
WHERE NOT (first)-[:DERIVED_FROM]->()
MATCH way = (run)-[:DERIVED_FROM*0..]->(first)
RETURN run.id AS id, run, run.derived_from AS derived_from, length(way) AS generation,
       run.answer AS answer, run.count AS count, run.note AS note
ORDER BY generation, run.created_at

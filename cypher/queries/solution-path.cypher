// The solution, one step a row, with the move that it makes.
// @param run: the id of a run
MATCH (solution:Path {run: $run, kind: 'solution'})-[visit:VISITS]->(state:Vertex)
USING INDEX solution:Path(run)
OPTIONAL MATCH (:Vertex)-[arc:STEP {path: 0}]->(state)
RETURN visit.position AS step, arc.move AS move, state
ORDER BY step

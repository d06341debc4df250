// A map's routes: all its steps, or of a large one the likeliest path and the busiest steps.
// @param run: the id of a run
// @param limit = 60: the most steps to return
MATCH (before:Vertex {run: $run})-[step:ROUTE]->(after)
USING INDEX before:Vertex(run)
WITH before, step, after
ORDER BY before:OnPath AND after:OnPath DESC, step.share DESC, before.key, after.key
LIMIT $limit
RETURN before, step, after
ORDER BY before.level, step.share DESC, before.key, after.key

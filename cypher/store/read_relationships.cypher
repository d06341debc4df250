// Every relationship of a run, but for those that a user has added to nodes of their own.
MATCH (a:GSGraph {run: $run})-[r]->(b:GSGraph)
USING INDEX a:GSGraph(run, key)
WHERE a.key IS NOT NULL
RETURN type(r) AS type, a.key AS start, CASE b.run WHEN $run THEN b.key END AS end,
       properties(r) AS properties

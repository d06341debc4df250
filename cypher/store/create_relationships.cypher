// Relationships. A row has the run, the key and the element id of each end, the properties and the
// type. Finding an end by its element id is quicker than by its key. But Neo4j gives the id of a
// deleted node to a new one, so each end is checked, and the writer checks the count.
// The line with the placeholder for a type is repeated for each type: a server that has just
// started plans one such statement much sooner than a statement for each.
UNWIND $rows AS row
MATCH (a) WHERE elementId(a) = row[2]
MATCH (b) WHERE elementId(b) = row[4]
WITH row, a, b
WHERE [a.run, a.key, b.run, b.key] = [row[0], row[1], row[0], row[3]]
FOREACH (_ IN CASE row[6] WHEN 'KIND' THEN [1] END | CREATE (a)-[r:KIND]->(b) SET r = row[5])
RETURN count(*) AS created

// Relationships of one type. A row has the run, the key and the element id of each end, and the
// properties. Finding an end by its element id is quicker than by its key. But Neo4j gives the id
// of a deleted node to a new one, so each end is checked, and the writer checks the count.
UNWIND $rows AS row
MATCH (a) WHERE elementId(a) = row[2]
MATCH (b) WHERE elementId(b) = row[4]
WITH row, a, b
WHERE [a.run, a.key, b.run, b.key] = [row[0], row[1], row[0], row[3]]
CREATE (a)-[r:KIND]->(b)
SET r = row[5]
RETURN count(r) AS created

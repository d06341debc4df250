// Relationships of one type. A row is the two ends and the properties. Finding an end by its
// element id takes half as long as by its key. The ids hold for as long as the writer's claim:
// Neo4j gives one away only after its node is deleted.
UNWIND $rows AS row
MATCH (a:GSGraph) WHERE elementId(a) = row[0]
MATCH (b:GSGraph) WHERE elementId(b) = row[1]
CREATE (a)-[r:KIND]->(b)
SET r = row[2]

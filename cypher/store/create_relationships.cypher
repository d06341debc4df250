// A batch of relationships. A row is the type, the two ends and the properties. Finding an end by
// its element id takes half as long as by its key. The ids hold for as long as the writer's claim:
// Neo4j gives one away only after its node is deleted.
UNWIND $rows AS row
MATCH (a:GSGraph) WHERE elementId(a) = row[1]
MATCH (b:GSGraph) WHERE elementId(b) = row[2]
CREATE (a)-[r:$(row[0])]->(b)
SET r = row[3]

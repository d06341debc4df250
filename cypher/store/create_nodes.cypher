// A batch of nodes. A row is the labels and the properties.
UNWIND $rows AS row
CREATE (n:GSGraph:$(row[0]))
SET n = row[1]
RETURN collect(elementId(n)) AS ids

// The long lists of a run's instance, such as a table's genotypes and fitness, in parts.
MATCH (r:GSGraph:Run {run: $run, key: -1})-[:HAS]->(part:Part)
USING INDEX r:GSGraph(run, key)
RETURN properties(part) AS part

// In changes or ancestors: each genome with the branch that leads to it, and its events.
// @param run: the id of a run
// @param limit = 1000: the most branches to return, from the root on
MATCH (genome:Genome {run: $run})
USING INDEX genome:Genome(run)
OPTIONAL MATCH (parent)-[branch:BRANCH]->(genome)
RETURN parent, branch, genome
ORDER BY genome.key
LIMIT $limit

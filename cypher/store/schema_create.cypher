// Constraints and indexes, then the version. Each statement runs in a transaction of its own.
// Constraints are on gsgraph's own labels only, so that they cannot bind a user's nodes.
CREATE CONSTRAINT gsgraph_node IF NOT EXISTS FOR (n:GSGraph) REQUIRE (n.run, n.key) IS UNIQUE;
CREATE CONSTRAINT gsgraph_schema IF NOT EXISTS FOR (n:GSGraphSchema) REQUIRE n.name IS UNIQUE;
CREATE INDEX gsgraph_run IF NOT EXISTS FOR (n:Run) ON (n.id);
CREATE INDEX gsgraph_vertex IF NOT EXISTS FOR (n:Vertex) ON (n.run);
CREATE INDEX gsgraph_frontier IF NOT EXISTS FOR (n:Frontier) ON (n.run);
CREATE INDEX gsgraph_bipartite IF NOT EXISTS FOR (n:Bipartite) ON (n.run);
CREATE INDEX gsgraph_path IF NOT EXISTS FOR (n:Path) ON (n.run);
CREATE INDEX gsgraph_genome IF NOT EXISTS FOR (n:Genome) ON (n.run);
MERGE (schema:GSGraphSchema {name: 'gsgraph'}) SET schema.version = $version
